// The sample table box to a table of samples (ISO/IEC 14496-12, 8.6 and 8.7).
import { BitReader } from '../../bitstream/bit-reader.js';
import { uint32, uint64 } from '../../bitstream/bytes.js';
import { ApvError } from '../../base/error.js';
import { checkLimit } from '../../base/limits.js';
import { PCM_PACKET_FRAMES, pcmFrameSize } from '../container.js';
import type { SampleBudget } from '../sample-budget.js';
import { entryCount, findBox, type Box } from './boxes.js';
import { type MovieTrack, entryOf } from './movie.js';

/** Gives the sum of the next `count` values of a run-length table. Its last value goes on for ever. */
function runReader(box: Box | undefined, signed: boolean): (count: number) => number {
  const entries = box ? entryCount(box, 8) : 0;
  let entry = 0;
  let left = 0;
  let value = 0;
  return (count: number): number => {
    let sum = 0;
    while (count > 0) {
      if (left === 0 && entry >= entries) left = Infinity;
      else if (left === 0) {
        left = uint32(box!.body, 8 + entry * 8);
        value = uint32(box!.body, 12 + entry++ * 8) | 0;
        if (!signed && value < 0) value = 0;
      }
      const taken = Math.min(left, count);
      sum += taken * value;
      left -= taken;
      count -= taken;
    }
    return sum;
  };
}

export function sizeReader(boxes: Box[], frameSize: number): { count: number; constant: number; next(): number } {
  const box = findBox(boxes, 'stsz') ?? findBox(boxes, 'stz2');
  if (!box) return { count: 0, constant: 0, next: () => 0 };
  const constant = box.type === 'stsz' ? uint32(box.body, 4) : 0;
  const width = box.type === 'stsz' ? 32 : box.body[7];
  // PCM has a sample for each frame of sound, and is gathered into packets.
  if (!(frameSize && constant && constant <= frameSize)) checkLimit('samples in a track', uint32(box.body, 8));
  if (![4, 8, 16, 32].includes(width)) throw new ApvError('corrupt', `The stz2 box has fields of ${width} bits.`);
  const count = entryCount(box, constant ? 0 : width / 8, 8);
  const reader = new BitReader(box.body.subarray(12), 'table of sample sizes');
  return { count, constant, next: () => constant || reader.read(width) };
}

export function* chunks(boxes: Box[]): Generator<{ offset: number; count: number; entry: number }> {
  const offsets = findBox(boxes, 'stco') ?? findBox(boxes, 'co64');
  const runs = findBox(boxes, 'stsc');
  if (!offsets || !runs) return;
  const wide = offsets.type === 'co64';
  const chunkCount = entryCount(offsets, wide ? 8 : 4);
  const runCount = entryCount(runs, 12);
  for (let chunk = 0, run = 0; chunk < chunkCount && runCount > 0; chunk++) {
    while (run + 1 < runCount && uint32(runs.body, 8 + (run + 1) * 12) <= chunk + 1) run++;
    const offset = wide ? uint64(offsets.body, 8 + chunk * 8) : uint32(offsets.body, 8 + chunk * 4);
    yield { offset, count: uint32(runs.body, 12 + run * 12), entry: uint32(runs.body, 16 + run * 12) - 1 };
  }
}

/** Fills the track's table with the samples that lie within the file. Returns whether that is all of them. */
export function readSamples(track: MovieTrack, fileSize: number, budget: SampleBudget): boolean {
  const boxes = track.sampleBoxes;
  const frameSize = track.audio ? pcmFrameSize(track.audio) : 0;
  const sizes = sizeReader(boxes, frameSize);
  const grouped = frameSize > 0 && sizes.constant > 0 && sizes.constant <= frameSize;
  const durations = runReader(findBox(boxes, 'stts'), false);
  const shifts = runReader(findBox(boxes, 'ctts'), true);
  let left = sizes.count;
  let time = 0;
  let bytes = 0;
  let complete = true;
  for (const chunk of chunks(boxes)) {
    let { offset } = chunk;
    for (let inChunk = Math.min(chunk.count, left); inChunk > 0;) {
      budget.claim(1);
      const count = grouped ? Math.min(inChunk, PCM_PACKET_FRAMES) : 1;
      const size = grouped ? count * frameSize : sizes.next();
      const duration = durations(count);
      const shift = grouped ? 0 : shifts(1);
      if (offset + size > fileSize) complete = false;
      else if (size > 0) {
        if ((bytes += size) > fileSize)
          throw new ApvError('corrupt', 'The index claims more samples than the file can hold.');
        const entry = entryOf(track, chunk.entry);
        if (entry !== undefined) track.samples.add(offset, size, time + shift, duration, entry);
      }
      time += duration;
      offset += size;
      inChunk -= count;
      left -= count;
    }
  }
  track.mediaEnd = time;
  return complete && left === 0;
}
