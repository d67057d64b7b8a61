// The frames that playback will come to, with where their bytes are and whether those are here.
import { soundSpansOf } from '../../container/index/sound-index.js';
import { OpenMedia } from '../../container/media.js';
import { RangeCache } from '../../source/range-cache.js';
import { overlaps, type Span } from '../../base/spans.js';
import { PlayRange, type RangeSettings } from '../timing/play-range.js';
import type { Demand } from './clip-buffer.js';
import type { Presence, Situation, UpcomingFrame } from './situation.js';
import { AHEAD_SHARE, LISTED_SOUND_LEAD, MAX_PLANNED_FRAMES } from './tuning.js';

export interface LocatedFrame extends UpcomingFrame {
  span: Span;
  soundSpans: Span[];
}

export interface Outlook extends Pick<Situation, 'extent'> {
  frames: LocatedFrame[];
}

/** The mean distance from one frame to the next, in bytes. */
export function strideOf({ samples, frameCount }: OpenMedia, index: number): number {
  const first = Math.max(0, index - 8);
  const end = Math.min(frameCount, index + 8);
  let bytes = 0;
  for (let i = first; i < end; i++) bytes += samples.size(i);
  return Math.max(1, bytes / (end - first));
}

/** Beyond the index it assumes frames of the mean size, so that their bytes are fetched for the scan to read. */
function* inOrder(media: OpenMedia, range: PlayRange, index: number): Generator<[number, Span]> {
  const { frameCount, source } = media;
  yield [index, media.spanOf(index)];
  for (const next of range.framesAfter(index, 1)) {
    if (next === index) return;
    yield [next, media.spanOf(next)];
  }
  if (media.indexer.leadsPlayback) return;
  const stride = Math.ceil(strideOf(media, frameCount - 1));
  const size = source.size ?? Infinity;
  for (let next = frameCount, at = media.spanOf(frameCount - 1)[1]; next <= range.finalFrame && at < size; at += stride)
    yield [next++, [at, Math.min(size, at + stride)]];
}

export function upcomingFrames(
  media: OpenMedia,
  cache: RangeCache,
  settings: Readonly<RangeSettings>,
  { index, time, sound: tracks }: Demand,
  limits: { seconds: number; bytes: number },
): Outlook {
  // An in-out range is played again and again too.
  const range = new PlayRange(media, { ...settings, loop: settings.loop || !!settings.range });
  const { first, last } = range.bounds;
  const speed = Math.abs(settings.rate) || 1;
  const coming = cache.coming();
  const { frameCount, frameRate } = media;
  const presenceOf = (span: Span): Presence =>
    cache.holds(span)
      ? 'held'
      : overlaps(coming, span) && cache.missing(span, coming).length === 0
        ? 'coming'
        : 'missing';
  const start = index < first || index > last ? range.firstFrame : index;
  const frames: LocatedFrame[] = [];
  let due = start === index ? -Math.abs(time - media.timeOf(range.direction > 0 ? index : index + 1)) / speed : 0;
  let bytes = 0;
  for (const [next, span] of inOrder(media, range, Math.min(start, frameCount - 1))) {
    const size = span[1] - span[0];
    if (frames.length > 1 && (due > limits.seconds || frames.length >= MAX_PLANNED_FRAMES))
      return { frames, extent: 'open' };
    if ((bytes += size) > limits.bytes && frames.length > 1)
      return { frames: frames.slice(0, Math.max(2, frames.length * AHEAD_SHARE)), extent: 'open' };
    const known = next < frameCount;
    const soundSpans =
      known && due <= LISTED_SOUND_LEAD ? tracks.flatMap((track) => soundSpansOf(media, track, next)) : [];
    const sounds = soundSpans.map(presenceOf);
    const sound = sounds.includes('missing') ? 'missing' : sounds.includes('coming') ? 'coming' : 'held';
    const required = next === first || next === last;
    frames.push({ index: next, due, size, picture: presenceOf(span), sound, required, span, soundSpans });
    due += (known ? media.timeOf(next + 1) - media.timeOf(next) : 1 / frameRate) / speed;
  }
  const cyclic = (settings.loop || settings.range) && last < frameCount;
  return { frames, extent: cyclic ? 'cyclic' : 'complete' };
}
