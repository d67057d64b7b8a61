// A clip without a usable index plays by time alone. Playback counts in frames, so it gets evenly spaced steps instead.
import { PLAIN_GEOMETRY } from '../../bitstream/geometry.js';
import type { Track } from '../../container/container.js';
import { OpenMedia } from '../../container/media.js';
import { SampleTable } from '../../container/sample-table.js';
import { openBytes } from '../../source/local.js';
import type { NativeVideo } from './native-video.js';

const STEPS_PER_SECOND: number = 30;
/** A stream of unknown length is given this many seconds beyond what has arrived. */
const LIVE_MARGIN: number = 60;

export function stepsUpTo({ samples }: Pick<OpenMedia, 'samples'>, video: NativeVideo): void {
  const { duration } = video;
  const seconds = Number.isFinite(duration) ? duration : (video.buffered().at(-1)?.[1] ?? 0) + LIVE_MARGIN;
  const end = Math.max(1, seconds * STEPS_PER_SECOND);
  for (let step = samples.count; step < end - 1e-3; step++) samples.add(0, 0, step, Math.min(1, end - step));
}

export function timedMedia(video: NativeVideo): OpenMedia {
  const { videoWidth: width, videoHeight: height } = video.element;
  const samples = new SampleTable(STEPS_PER_SECOND);
  const details = { width, height, geometry: PLAIN_GEOMETRY, sideData: {}, statedRate: STEPS_PER_SECOND };
  const track: Track = { id: 1, type: 'video', codec: '', enabled: true, samples, video: details };
  stepsUpTo({ samples }, video);
  return new OpenMedia(
    openBytes(new Uint8Array(0)),
    { format: 'mp4', tracks: [track], video: track, sound: [] },
    () => {},
  );
}
