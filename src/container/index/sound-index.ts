// Where the sound lies, also in a file whose frames are known only by its cues.
import type { Span } from '../../base/spans.js';
import { emptyCopy, type SoundTrack, type Track } from '../container.js';
import { OpenMedia } from '../media.js';
import { RangeCache } from '../../source/range-cache.js';

// In seconds.
/** Sound is mostly stored this near its pictures. If it is not, the search goes further back. */
const FIRST_REACH: number = 0.2;
const MAX_REACH: number = 8;

/** A sound track whose table grows. */
export interface SoundIndex {
  readonly track: SoundTrack;
  /** Waits until `reached` holds, or the track has no more packets. */
  until(reached: () => boolean): Promise<void>;
}

function scannedIndex({ indexer }: OpenMedia, track: SoundTrack, signal: AbortSignal): SoundIndex {
  return {
    track,
    async until(reached: () => boolean): Promise<void> {
      // Sound does not drive the scan, which would push frames out of a stream's window.
      while (!reached() && !indexer.done && !indexer.cues) await indexer.progress.next(signal);
      if (!indexer.done) await indexer.until(reached, signal);
    },
  };
}

/** The packets of the result start at or before `time`, in seconds, if the track's own packets do. */
export async function openSoundIndex(
  media: OpenMedia,
  sound: SoundTrack,
  time: number,
  signal: AbortSignal,
): Promise<SoundIndex> {
  const ticks = (time + media.timeline.origin) * sound.samples.timescale;
  for (let reach = FIRST_REACH; ; reach *= 3) {
    const { cues } = media.indexer;
    if (!cues || cues.refuted || time < reach) return scannedIndex(media, sound, signal);
    const tracks: [Track, SoundTrack] = [emptyCopy(media.container.video), emptyCopy(sound)];
    const scan = cues.scanSound(media.frameAt(time - reach), tracks, signal);
    const until = async (reached: () => boolean): Promise<void> => {
      while (!reached() && !(await scan.next()).done);
    };
    const frames = tracks[0].samples;
    const { samples } = tracks[1];
    await until(() => samples.count > 0 || frames.count > 2 * reach * media.frameRate);
    if ((samples.count > 0 && samples.time(0) <= ticks) || reach > MAX_REACH) return { track: tracks[1], until };
  }
}

/** The bytes of the sound that goes with a frame, as far as they are known. */
export function soundSpansOf(media: OpenMedia, track: Track, index: number): Span[] {
  const { origin } = media.timeline;
  const times: Span = [origin + media.timeOf(index), origin + media.timeOf(index + 1)];
  return media.indexer.cues?.soundOf(track, index) ?? track.samples.spansBetween(times);
}

/** Whether the sound between two times can be read without a request. */
export function holdsSound(media: OpenMedia, track: Track, [from, to]: Span): boolean {
  const { source } = media;
  if (!(source instanceof RangeCache)) return true;
  if (!media.isIndexed && to > media.duration) return false;
  for (let index = media.frameAt(from), last = media.frameAt(to); index <= last; index++)
    if (!soundSpansOf(media, track, index).every((span) => source.holds(span))) return false;
  return true;
}
