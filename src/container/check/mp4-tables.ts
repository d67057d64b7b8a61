// Checks the sample tables of one track against each other (ISO/IEC 14496-12, 8.6 and 8.7).
import { uint32 } from '../../bitstream/bytes.js';
import { ApvError } from '../../base/error.js';
import type { Span } from '../../base/spans.js';
import { MAX_CHANNELS, pcmFrameSize } from '../container.js';
import { type Box, entryCount, findBox } from '../mp4/boxes.js';
import type { MovieTrack } from '../mp4/movie.js';
import { chunks, sizeReader } from '../mp4/sample-boxes.js';
import { faultInEntries } from './mp4-tree.js';

/** Writers round a track's stated duration, and disagree on whether it counts the last sample or the priming. */
const DURATION_SLACK_SECONDS: number = 0.25;
const TIMECODE_SAMPLE_SIZE: number = 4;

function expect(holds: unknown, fault: string): asserts holds {
  if (!holds) throw new ApvError('corrupt', fault);
}

/** Sums a run-length table: the samples that it covers, the total of their values, and the largest value. */
function sumRuns(box: Box): { count: number; total: number; largest: number } {
  const sums = { count: 0, total: 0, largest: 0 };
  for (let row = entryCount(box, 8) - 1; row >= 0; row--) {
    const count = uint32(box.body, 8 + 8 * row);
    const value = uint32(box.body, 12 + 8 * row) | 0;
    sums.count += count;
    sums.total += count * value;
    sums.largest = Math.max(sums.largest, count > 0 ? value : 0);
  }
  return sums;
}

function checkFormat({ type, entryBoxes, sampleBoxes, audio, codec }: MovieTrack): void {
  const fault = (type === 'video' || type === 'audio') && faultInEntries(type, entryBoxes, sampleBoxes);
  expect(!fault, fault || '');
  if (audio) {
    const isPossible = audio.channels >= 1 && audio.sampleRate >= 1;
    const hasWholeSamples = !audio.pcm || (audio.pcm.bits % 8 === 0 && audio.channels <= 2 * MAX_CHANNELS);
    expect(isPossible && hasWholeSamples, 'Its format description is impossible.');
    const needsSetup = ['Opus', 'fLaC', 'ipcm', 'fpcm'].includes(codec);
    expect(!needsSetup, 'Its format description is incomplete.');
  }
  if (codec === 'tmcd') {
    const hasRates = entryBoxes.every(({ body }) => uint32(body, 16) > 0 && uint32(body, 20) > 0);
    expect(hasRates, 'It states no frame rate.');
  }
}

function checkHeader({ trak, id, type, samples }: MovieTrack): void {
  const { body } = findBox(trak.children, 'tkhd')!;
  const matrixAt = body[0] === 1 ? 52 : 40;
  const [a, b, c, d] = [0, 4, 12, 16].map((field) => uint32(body, matrixAt + field) | 0);
  expect(samples.timescale < 2 ** 31, 'It has no valid timescale.');
  expect(id > 0 && id < 0xffffffff && (type !== 'video' || a * d !== b * c), 'Its header is impossible.');
}

function checkChunkRuns({ sampleBoxes, entryBoxes }: MovieTrack): void {
  const runs = findBox(sampleBoxes, 'stsc')!;
  for (let row = 0, count = entryCount(runs, 12), previous = 0; row < count; row++) {
    const firstChunk = uint32(runs.body, 8 + 12 * row);
    const entry = uint32(runs.body, 16 + 12 * row);
    expect(row === 0 ? firstChunk === 1 : firstChunk > previous, 'Its list of chunks is out of order.');
    expect(entry >= 1 && entry <= entryBoxes.length, 'A chunk names a format that the track lacks.');
    previous = firstChunk;
  }
}

function checkTimes(track: MovieTrack, sampleCount: number, isFragmented: boolean): void {
  const { sampleBoxes, samples, statedDuration, edits } = track;
  const times = sumRuns(findBox(sampleBoxes, 'stts')!);
  expect(times.count === sampleCount, `It has ${sampleCount} samples, but times for ${times.count}.`);
  const shifts = findBox(sampleBoxes, 'ctts');
  expect(!shifts || sumRuns(shifts).count === sampleCount, 'Its table of display times does not fit its samples.');
  if (isFragmented || sampleCount === 0 || !(track.type === 'video' || track.type === 'audio')) return;
  expect(sampleCount === 1 || times.total > 0, 'Its samples have no duration.');
  // The longest sample counts for a few seconds at most, as it may be the very one that is damaged.
  const slack = DURATION_SLACK_SECONDS * samples.timescale + Math.min(times.largest, samples.timescale);
  const edited = edits.length > 0 ? edits.at(-1)!.start + edits.at(-1)!.duration : NaN;
  const stated = (statedDuration ?? 0) * samples.timescale;
  const agrees = stated === 0 || [times.total, edited].some((length) => Math.abs(length - stated) <= slack);
  expect(agrees, 'The times of its samples do not add up to its duration.');
  expect(
    edits.every(({ mediaTime }) => mediaTime <= times.total + slack),
    'Its edit list starts behind its last sample.',
  );
}

/** Gives the bytes of each chunk. Throws a `corrupt` error that says what is wrong. */
export function checkTables(track: MovieTrack, isFragmented: boolean): Span[] {
  const { sampleBoxes, audio, type } = track;
  checkHeader(track);
  checkFormat(track);
  const tables = [['stts'], ['stsc'], ['stsz', 'stz2'], ['stco', 'co64']];
  const missing = tables.filter((types) => !types.some((name) => findBox(sampleBoxes, name)));
  if (isFragmented && missing.length === tables.length) return [];
  expect(missing.length === 0, `Its ${missing[0]?.[0]} table is missing.`);
  const frameSize = audio ? pcmFrameSize(audio) : 0;
  const sizes = sizeReader(sampleBoxes, frameSize);
  checkChunkRuns(track);
  checkTimes(track, sizes.count, isFragmented);

  // QuickTime gives the size 1 for uncompressed audio, whatever its real size is.
  const constant = sizes.constant === 1 && frameSize > 0 ? frameSize : sizes.constant;
  expect(!constant || constant % (frameSize || 1) === 0, 'The size of its samples does not fit its format.');
  const leastSize = track.codec === 'tmcd' ? TIMECODE_SAMPLE_SIZE : Number(type === 'audio' || track.codec === 'apv');
  const spans: Span[] = [];
  let placed = 0;
  for (const { offset, count } of chunks(sampleBoxes)) {
    placed += count;
    if (placed > sizes.count) break;
    let bytes = constant * count;
    for (let i = 0; i < count && !constant; i++) {
      const size = sizes.next();
      expect(size >= leastSize, 'Some of its samples have no size.');
      bytes += size;
    }
    // The size 1 also stands for compressed audio whose packets the sample entry describes. Only its start is known.
    if (bytes > 0) spans.push([offset, offset + (constant === 1 && type === 'audio' && !frameSize ? 1 : bytes)]);
  }
  expect(placed === sizes.count, `It has ${sizes.count} samples, but its chunks hold another number.`);
  return spans;
}
