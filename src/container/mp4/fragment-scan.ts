// Indexes a fragmented file by hopping from one moof to the next.
import { hasSignature } from '../../bitstream/access-unit.js';
import { fourcc, uint32 } from '../../bitstream/bytes.js';
import { ApvError } from '../../base/error.js';
import type { Span } from '../../base/spans.js';
import { type Container, CutOffError, type Hop, skipped, truncated, type Warn } from '../container.js';
import { CueTable } from '../index/cue-table.js';
import { FragmentTable } from '../index/fragment-table.js';
import { SampleBudget } from '../sample-budget.js';
import { type ByteReader, hopAhead, reaches, search } from '../../source/byte-source.js';
import type { Box } from './boxes.js';
import { addThroughEdits } from './edit-list.js';
import { readFragmentIndex } from './fragment-index.js';
import { FragmentReader } from './fragments.js';
import { headerAt, loadBox, MANY_BOXES, skipSmallBoxes } from './load-box.js';
import type { MovieTrack } from './movie.js';

/** A sidx can point to any of these. */
const SEGMENT_STARTS: readonly string[] = ['moof', 'styp', 'sidx', 'emsg', 'prft'];

/** After a fragment's last frame, this many bytes mostly hold its compressed sound and the next moof. */
const PAST_SOUND: number = 2 ** 14;

/** A first fragment that lasts over this many frames has more than one. */
const SEVERAL_FRAMES: number = 1.5;

export interface Fragments {
  moov: Box;
  budget: SampleBudget;
  /** The tracks whose tables grow, with the video first. */
  tracks: MovieTrack[];
  /** Called before a fragment's frames are added. */
  onFragment?(source: ByteReader): Promise<void>;
}

function startsFragment(data: Uint8Array, at: number): boolean {
  return data[at + 4] === 0x6d && fourcc(data, at + 4) + fourcc(data, at + 12) === 'moofmfhd';
}

async function* scanFragments(
  source: ByteReader,
  start: number,
  { moov, budget, tracks, onFragment }: Fragments,
  hop: Hop,
  warn: Warn,
): AsyncGenerator<void> {
  const [video, ...others] = tracks;
  const reader = new FragmentReader(moov, tracks);
  let bytes = 0;
  let useless = 0;
  let isCutOff = false;
  const count = (size: number): void => {
    budget.claim(1);
    if ((bytes += size) > 2 * (source.size ?? Infinity))
      throw new ApvError('corrupt', 'The fragments claim more samples than the file can hold.');
  };
  for (let offset = start; await reaches(source, offset + 8);) {
    const header = await headerAt(source, offset, hop.ahead);
    const passesEnd = header && header.size !== Infinity && offset + header.size > (source.size ?? Infinity);
    if (!header || (passesEnd && header.type !== 'mdat')) {
      const next = await search(source, offset + 1, Infinity, 16, startsFragment);
      warn(next === undefined ? truncated(video.samples.count) : skipped(offset, next));
      offset = next ?? Infinity;
      if (next === undefined) return;
      continue;
    }
    const moof = header.type === 'moof' ? await loadBox(source, offset, header) : undefined;
    try {
      for (const track of others) {
        for (const sample of moof ? reader.samplesOf(track, moof, offset) : []) {
          if (sample.offset + sample.size > (source.size ?? Infinity)) break;
          count(sample.size);
          if (track.audio) addThroughEdits(track, sample);
          else track.samples.add(sample.offset, sample.size, sample.time, sample.duration, sample.entry);
        }
      }
      if (moof) await onFragment?.(source);
      const first = video.samples.count;
      for (const sample of moof ? reader.samplesOf(video, moof, offset) : []) {
        if (!(await reaches(source, sample.offset + sample.size))) throw truncated(video.samples.count);
        count(sample.size);
        const known = video.samples.count;
        addThroughEdits(video, sample);
        if (video.samples.count > known) yield;
      }
      if (moof && video.samples.count > first) {
        hop.bytes = video.samples.endOffset(video.samples.count - 1) - offset;
        hop.frames = video.samples.count - first;
        hop.ahead = Math.max(hopAhead(hop.bytes), 2 * moof.bytes.length);
      }
    } catch (error) {
      if (!(error instanceof ApvError) || error.code !== 'corrupt') throw error;
      isCutOff ||= error instanceof CutOffError;
      warn(error);
    }
    if (header.size === Infinity) return;
    offset += header.size;
    if (!(await reaches(source, offset)) && !isCutOff) warn(truncated(video.samples.count));
    useless = moof ? 0 : useless + 1;
    if (useless > MANY_BOXES) offset = await skipSmallBoxes(source, offset, ['moof']);
  }
}

/** The search hops over the frames that it meets, since most of a fragment is frames. */
async function findFragment(
  source: ByteReader,
  [from, to]: Span,
  hop: Hop,
  ahead?: number,
): Promise<number | undefined> {
  if (SEGMENT_STARTS.includes(fourcc(await source.read(from, 8), 4))) return from;
  const matches = (data: Uint8Array, at: number): boolean => hasSignature(data, at + 4) || startsFragment(data, at);
  for (let at: number | undefined = from; (at = await search(source, at, to, 16, matches, ahead)) !== undefined;) {
    const head = await source.read(at, 16);
    if (startsFragment(head, 0)) return at;
    at += 4 + (uint32(head, 0) < hop.bytes ? uint32(head, 0) : 0);
    await source.read(at, 16, { ahead: PAST_SOUND });
  }
  return undefined;
}

/** `start` is where the moov box ends. */
export function fragmentScans(start: number, fragments: Fragments, warn: Warn): Pick<Container, 'scan' | 'sections'> {
  const hop = { bytes: 0, frames: 1, ahead: hopAhead(0) };
  const { moov, tracks } = fragments;
  return {
    scan: (source) => scanFragments(source, start, fragments, hop, warn),
    sections: {
      hop,
      findStart: (source, from, to, ahead) => findFragment(source, [from, to], hop, ahead),
      scanFrom: (source, { offset }, copies, onDamage) =>
        scanFragments(
          source,
          offset,
          { moov, budget: new SampleBudget(source), tracks: copies as MovieTrack[] },
          hop,
          onDamage,
        ),
      checkIndex: (file, points) =>
        points.duration(0) > tracks[0].samples.duration(0) * SEVERAL_FRAMES
          ? FragmentTable.checked(file, points)
          : CueTable.checked(file, points),
      readIndex: (source) => readFragmentIndex(source, start, tracks[0]),
    },
  };
}
