// Checks an MP4 or MOV file of any codec: its boxes, every track's tables, and where the samples lie.
import { uint16, uint32 } from '../../bitstream/bytes.js';
import { ApvError } from '../../base/error.js';
import { partitionPoint } from '../../base/partition-point.js';
import { type ByteReader, reaches } from '../../source/byte-source.js';
import type { Span } from '../../base/spans.js';
import { CutOffError, type Warn } from '../container.js';
import { allBoxes, type Box, findBox, versioned } from '../mp4/boxes.js';
import { FragmentReader } from '../mp4/fragments.js';
import { loadBox } from '../mp4/load-box.js';
import { fragmentsDuration, type MovieTrack, readTracks } from '../mp4/movie.js';
import { type PlacedBox, topLevelBoxes } from '../mp4/top-level.js';
import { SampleBudget } from '../sample-budget.js';
import { checkTables } from './mp4-tables.js';
import { faultInBox } from './mp4-tree.js';

/** The fragments may be this many seconds shorter than the movie states, for rounding and the audio's priming. */
const DURATION_SLACK: number = 0.25;
/** A codec may store a frame this many seconds before one that is shown earlier. */
const REORDERING: number = 2;
/** The boxes that a file may end in. Anything else that seems to pass its end is data that a program has appended. */
const LAST_BOXES: readonly string[] = 'mdat moov moof mfra sidx styp meta udta uuid free skip sefd'.split(' ');

interface Chunk {
  span: Span;
  track: MovieTrack;
}

function nameOf({ type, id }: MovieTrack): string {
  return type === 'other' ? `track ${id}` : `the ${type} track (${id})`;
}

function cutOff(where: string): ApvError {
  return new CutOffError(`The file is truncated: it ends ${where}.`);
}

/** The offset up to which a segment index says that there are fragments. */
function indexedEnd(sidx: Box, end: number): number {
  const rows = sidx.body[0] === 1 ? 32 : 24;
  let offset = end + versioned(sidx, 16, 20);
  for (let i = 0; i < uint16(sidx.body, rows - 2); i++) offset += uint32(sidx.body, rows + 12 * i) & 0x7fffffff;
  return offset;
}

class Mp4Check {
  readonly #tracks: MovieTrack[];
  readonly #isFragmented: boolean;
  readonly #chunks: Chunk[] = [];
  /** The contents of each mdat box. */
  readonly #mediaData: Span[] = [];
  /** When the fragments of the longest track end, in seconds. */
  #fragmentsEnd: number = 0;
  /** The time of each track's latest sample in the fragments, in its ticks. */
  readonly #lastTimes: Map<MovieTrack, number> = new Map();

  constructor(
    private readonly source: ByteReader,
    private readonly moov: Box,
    private readonly report: Warn,
  ) {
    this.#tracks = readTracks(moov);
    this.#isFragmented = !!findBox(moov.children, 'mvex');
  }

  #damaged(what: string, fault: string): void {
    this.report(new ApvError('corrupt', `${what} is damaged. ${fault}`));
  }

  checkMovie(): void {
    const traks = allBoxes(this.moov.children, 'trak');
    const ids = new Set(this.#tracks.map(({ id }) => id));
    const fault = faultInBox(this.moov) ?? (ids.size < traks.length ? 'A track cannot be read.' : undefined);
    if (fault) this.#damaged('The index', fault);
    for (const track of this.#tracks) {
      try {
        for (const span of checkTables(track, this.#isFragmented)) this.#chunks.push({ span, track });
      } catch (error) {
        if (!(error instanceof ApvError)) throw error;
        this.#damaged(`The index of ${nameOf(track)}`, error.message);
      }
    }
  }

  #checkFragment(moof: Box, offset: number, reader: FragmentReader, budget: SampleBudget): void {
    const ids = allBoxes(moof.children, 'traf').map(({ children }) => findBox(children, 'tfhd')?.body);
    const namesTracks = ids.every((header) => header && this.#tracks.some(({ id }) => id === uint32(header, 4)));
    const fault = faultInBox(moof) ?? (namesTracks ? undefined : 'It names a track that the file lacks.');
    if (fault) throw new ApvError('corrupt', fault);
    for (const track of this.#tracks) {
      let span: Span | undefined;
      for (const sample of reader.samplesOf(track, moof, offset)) {
        budget.claim(1);
        const previous = this.#lastTimes.get(track) ?? -Infinity;
        if (sample.time < previous - REORDERING * track.samples.timescale)
          throw new ApvError('corrupt', 'Its times run backwards.');
        this.#lastTimes.set(track, sample.time);
        if (span?.[1] === sample.offset) span[1] += sample.size;
        else this.#chunks.push({ span: (span = [sample.offset, sample.offset + sample.size]), track });
        const end = ((track.edits[0]?.start ?? 0) + sample.time + sample.duration) / track.samples.timescale;
        this.#fragmentsEnd = Math.max(this.#fragmentsEnd, end);
      }
    }
  }

  /** Returns the offset up to which the boxes were followed. */
  async checkBoxes(withFragments: boolean): Promise<number> {
    const { source } = this;
    const reader = new FragmentReader(this.moov, this.#tracks);
    const budget = new SampleBudget(source);
    let end = 0;
    for await (const placed of topLevelBoxes(source)) {
      const { type, offset, size, headerSize } = placed;
      if (type === 'moof' && !withFragments) return offset;
      if (offset + size > source.size! && !LAST_BOXES.includes(type)) break;
      end = offset + size;
      if (type === 'mdat') this.#mediaData.push([offset + headerSize, end]);
      if (end > source.size!) this.report(cutOff(`${end - source.size!} bytes early`));
      else if (type === 'moof' || type === 'sidx') await this.#checkIndexBox(placed, reader, budget);
    }
    // Some programs append data of their own to a finished file. A fragment may have been lost there, though.
    const hidesSamples =
      this.#isFragmented || this.#chunks.some(({ span }) => span[0] >= end && span[1] <= source.size!);
    if (end < source.size! && hidesSamples) this.#damaged('The file', `The box at byte ${end} has no valid header.`);
    if (this.#fragmentsEnd > 0 && this.#fragmentsEnd < (fragmentsDuration(this.moov) ?? 0) - DURATION_SLACK)
      this.report(cutOff('before its last fragment'));
    return end;
  }

  async #checkIndexBox(placed: PlacedBox, reader: FragmentReader, budget: SampleBudget): Promise<void> {
    const { offset, size } = placed;
    try {
      const box = (await loadBox(this.source, offset, placed))!;
      if (box.type === 'moof') this.#checkFragment(box, offset, reader, budget);
      else if (indexedEnd(box, offset + size) > this.source.size!) this.report(cutOff('before its last fragment'));
    } catch (error) {
      if (!(error instanceof ApvError) || error.code === 'network') throw error;
      this.#damaged(`The fragment at byte ${offset}`, error.message);
    }
  }

  /** Every chunk must lie in an mdat box and overlap no other, and a fragment's mdat must hold nothing else. */
  checkPlaces(walkedTo: number): void {
    const mediaData = this.#mediaData;
    const used = new Map<Span, number>();
    let previous: Chunk | undefined;
    for (const chunk of this.#chunks.sort((a, b) => a.span[0] - b.span[0])) {
      const [start, end] = chunk.span;
      const holder = mediaData[partitionPoint(mediaData.length, (i) => mediaData[i][0] <= start) - 1];
      used.set(holder, (used.get(holder) ?? 0) + end - start);
      // A track may show the same samples again.
      const isRepeat = previous?.track === chunk.track && previous.span[0] === start;
      const overlaps = previous && start < previous.span[1] && !isRepeat;
      // Where the boxes end with the file, samples beyond that are a fault of the index, and not a cut end.
      const isComplete = walkedTo === this.source.size && !this.#isFragmented;
      const isKnown = isComplete || (end <= this.source.size! && start < walkedTo);
      if (isKnown && (overlaps || !holder || end > holder[1]))
        this.#damaged(`The index of ${nameOf(chunk.track)}`, 'It points to bytes that are not its samples.');
      previous = chunk;
    }
    const orphan = this.#isFragmented && mediaData.find((span) => (used.get(span) ?? 0) < span[1] - span[0]);
    if (orphan) this.#damaged(`The fragment before byte ${orphan[0]}`, 'Some of its data is not in any track.');
  }

  async checkEnd(): Promise<void> {
    const last = this.#chunks.reduce<Chunk | undefined>(
      (so, chunk) => (so && so.span[1] >= chunk.span[1] ? so : chunk),
      undefined,
    );
    // A stream that has gone past an offset has reached it.
    if (last && last.span[1] > (this.source.heldTo ?? 0) && !(await reaches(this.source, last.span[1])))
      this.report(cutOff(`before the last samples of ${nameOf(last.track)}`));
  }
}

async function loadMovie(source: ByteReader): Promise<Box> {
  for await (const placed of topLevelBoxes(source)) {
    const moov = placed.type === 'moov' && (await loadBox(source, placed.offset, placed));
    if (moov) return moov;
  }
  throw new CutOffError('The file has no whole index (moov box): it may have been cut off.');
}

/** `moov` is the movie box if it has been read already. Of a stream, only that box and the file's end are checked. */
export async function checkMp4(
  source: ByteReader,
  moov: Box | undefined,
  withFragments: boolean,
  report: Warn,
): Promise<void> {
  const canWalk = source.kind !== 'sequential' && source.size !== undefined;
  if (!moov && !canWalk) return;
  const check = new Mp4Check(source, moov ?? (await loadMovie(source)), report);
  check.checkMovie();
  if (canWalk) check.checkPlaces(await check.checkBoxes(withFragments));
  await check.checkEnd();
}
