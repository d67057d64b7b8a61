// Edit lists: which parts of a track play, and when (ISO/IEC 14496-12, 8.6.6).
import { uint32, uint64 } from '../../bitstream/bytes.js';
import { checkLimit } from '../../limits.js';
import type { Track } from '../container.js';
import { SampleTable } from '../sample-table.js';
import { entryCount, type Box } from './boxes.js';

/** In the track's ticks. */
export interface Edit {
  /** In the movie. */
  start: number;
  mediaTime: number;
  duration: number;
}

/** `tick` is a tick of the movie, in ticks of the track. */
export function readEdits(box: Box | undefined, tick: number): Edit[] {
  if (!box) return [];
  const [width, read] = box.body[0] === 1 ? [8, uint64] : [4, uint32];
  const count = entryCount(box, 2 * width + 4);
  checkLimit('edits in a track', count);
  const edits: Edit[] = [];
  for (let i = 0, at = 8, start = 0; i < count; i++, at += 2 * width + 4) {
    const duration = read(box.body, at) * tick;
    const empty = box.body[at + width] >= 0x80;
    if (!empty)
      edits.push({
        start: Math.round(start),
        mediaTime: read(box.body, at + width),
        duration: duration || (i === count - 1 ? Infinity : 0),
      });
    start += duration;
  }
  return edits;
}

/** Every frame stands alone, so an edit is just a run of them. An edit's end is known only to a `tick`. */
export function editPictures(track: Track, edits: Edit[], tick: number): void {
  const all = track.samples;
  const shown = new SampleTable(all.timescale);
  for (const { start, mediaTime, duration } of edits) {
    for (let i = all.indexAt(mediaTime); i < all.count && all.time(i) < mediaTime + duration; i++) {
      const from = Math.max(all.time(i), mediaTime);
      const slack = Math.min(tick, all.duration(i) / 2);
      const whole = all.time(i + 1) <= mediaTime + duration + slack;
      const length = (whole ? all.time(i + 1) : Math.round(mediaTime + duration)) - from;
      if (length >= slack) shown.add(all.offset(i), all.size(i), start + from - mediaTime, length);
    }
  }
  if (shown.count > 0) track.samples = shown;
}

/** Sound is cut within its packets, and keeps the packets before the first edit, which prime its decoder. */
export function editSound(track: Track, edits: Edit[]): void {
  if (edits.length === 0) return;
  const all = track.samples;
  const heard = (track.samples = new SampleTable(all.timescale));
  track.audio!.cuts = edits.map(({ start, mediaTime, duration }) => {
    const sample = heard.count;
    const first = Math.max(0, all.indexAt(mediaTime) - (sample === 0 ? 4 : 0));
    for (let i = first; i < all.count && all.time(i) < mediaTime + duration; i++) {
      const time = start + all.time(i) - mediaTime;
      if (heard.count === 0 || time >= heard.time(heard.count - 1))
        heard.add(all.offset(i), all.size(i), time, all.duration(i));
    }
    return { sample, start, end: start + duration };
  });
}
