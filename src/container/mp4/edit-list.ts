// Edit lists: which parts of a track play, and when (ISO/IEC 14496-12, 8.6.6).

import { uint64, uint32 } from '../../bitstream/bytes.js';
import { checkLimit } from '../../base/limits.js';
import { partitionPoint } from '../../base/partition-point.js';
import { type Span, lengthOf } from '../../base/spans.js';
import type { Track } from '../container.js';
import type { SampleBudget } from '../sample-budget.js';
import { SampleTable } from '../sample-table.js';
import { type Box, entryCount } from './boxes.js';

/** The number of packets before the first edit that prime the audio decoder. */
const PRIMING_PACKETS: number = 4;

/** In the track's ticks. */
export interface Edit {
  /** In the movie. */
  start: number;
  duration: number;
  mediaTime: number;
  /** 0 holds one frame. ISO allows only that and 1, and QuickTime any speed. */
  rate: number;
}

/** A track whose samples have their times in the movie. An edit's end is known only to a `movieTick`. */
export interface EditedTrack extends Track {
  edits: Edit[];
  /** A tick of the movie, in ticks of this track. */
  movieTick: number;
}

/** The time is on the track's own timeline. */
export interface MediaSample {
  offset: number;
  size: number;
  time: number;
  duration: number;
  /** Which sample entry describes it, from 0. */
  entry: number;
}

export function readEdits(box: Box | undefined, movieTick: number): Edit[] {
  if (!box) return [];
  const [width, read] = box.body[0] === 1 ? [8, uint64] : [4, uint32];
  const count = entryCount(box, 2 * width + 4);
  checkLimit('edits in a track', count);
  const edits: Edit[] = [];
  for (let i = 0, at = 8, start = 0; i < count; i++, at += 2 * width + 4) {
    const duration = read(box.body, at) * movieTick;
    const rate = (uint32(box.body, at + 2 * width) | 0) / 65536;
    const open = duration === 0 && i === count - 1;
    // Some writers leave the rate of their only edit at 0, and mean 1.
    const unset = rate === 0 && (open || count === 1);
    if (box.body[at + width] < 0x80 && (duration > 0 || open))
      edits.push({
        start: Math.round(start),
        duration: duration || Infinity,
        mediaTime: read(box.body, at + width),
        rate: unset ? 1 : rate,
      });
    start += duration;
  }
  return edits;
}

export function mediaEndOf({ mediaTime, duration, rate }: Edit): number {
  return mediaTime + duration * rate;
}

/** Every frame and every caption stands alone, so an edit is just a run of them. */
function addPicture(
  { samples, movieTick, video, codec }: EditedTrack,
  edit: Edit,
  { offset, size, time, duration, entry }: MediaSample,
): void {
  const { start, mediaTime, rate } = edit;
  const end = mediaEndOf(edit);
  if (rate === 0) {
    if (time <= mediaTime && mediaTime < time + duration)
      samples.add(offset, size, start, Math.round(edit.duration), entry);
    return;
  }
  // The decoders of other codecs drop a frame that starts before its edit.
  if (video && codec !== 'apv' && time < mediaTime) return;
  const from = Math.max(time, mediaTime);
  const slack = Math.min(movieTick * rate, duration / 2);
  const length = (time + duration <= end + slack ? time + duration : Math.round(end)) - from;
  if (length >= slack && time < end) samples.add(offset, size, start + (from - mediaTime) / rate, length / rate, entry);
}

/** Sound is cut within its packets, as it is decoded. It rests during an edit of another speed. */
function addSound({ samples, edits }: EditedTrack, cut: number, sample: MediaSample): void {
  const edit = edits[cut];
  const time = edit.start + sample.time - edit.mediaTime;
  const inOrder = samples.count === 0 || time >= samples.time(samples.count - 1);
  if (edit.rate === 1 && sample.time < mediaEndOf(edit) && inOrder)
    samples.add(sample.offset, sample.size, time, sample.duration, cut);
}

function addEdited(track: EditedTrack, edit: number, sample: MediaSample): void {
  if (track.audio) addSound(track, edit, sample);
  else addPicture(track, track.edits[edit], sample);
}

/** Puts the samples of the movie box in the order of the edits. */
export function applyEdits(track: EditedTrack, budget: SampleBudget): void {
  const { samples: all, edits, audio } = track;
  const runs = edits.map((edit, i): Span => [
    Math.max(0, all.indexAt(edit.mediaTime) - (audio && i === 0 ? PRIMING_PACKETS : 0)),
    Math.min(all.count, all.indexAt(mediaEndOf(edit)) + 1),
  ]);
  budget.claim(Math.max(0, lengthOf(runs) - all.count));
  if (edits.length === 0) return;
  if (audio) audio.cuts = edits.map(({ start, duration }) => ({ start, end: start + duration }));
  track.samples = new SampleTable(all.timescale);
  runs.forEach(([from, to], edit) => {
    for (let i = from; i < to; i++)
      addEdited(track, edit, {
        offset: all.offset(i),
        size: all.size(i),
        time: all.time(i),
        duration: all.duration(i),
        entry: all.part(i),
      });
  });
}

/** Adds a fragment's sample, for each edit that shows it. The edits must run forwards. */
export function addThroughEdits(track: EditedTrack, sample: MediaSample): void {
  const { edits, samples, audio } = track;
  const { offset, size, time, duration, entry } = sample;
  if (edits.length === 0) return samples.add(offset, size, time, duration, audio ? 0 : entry);
  const reaches = (edit: number): boolean => edits[edit].mediaTime < time + duration || (!!audio && edit === 0);
  for (
    let edit = partitionPoint(edits.length, (i) => mediaEndOf(edits[i]) < time);
    edit < edits.length && reaches(edit);
    edit++
  )
    addEdited(track, edit, sample);
}

/** Fragments come one by one, so their edits count only until one goes back. The rest then plays on. */
export function forwardEdits(edits: Edit[], movieTick: number): Edit[] {
  const back = edits.findIndex((edit, i) => i > 0 && edit.mediaTime < mediaEndOf(edits[i - 1]) - movieTick);
  return back < 0 ? edits : [...edits.slice(0, back - 1), { ...edits[back - 1], duration: Infinity, rate: 1 }];
}
