// Indexes a fragmented file by hopping from one moof to the next.
import { hasSignature } from '../../bitstream/access-unit.js';
import { fourcc, uint32 } from '../../bitstream/bytes.js';
import { ApvError } from '../../error.js';
import type { Span } from '../../spans.js';
import { type Container, type Hop, type ScanPoint, skipped, type Track, truncated, type Warn } from '../container.js';
import { type ByteReader, hopAhead, reaches, search } from '../source/byte-source.js';
import type { Box } from './boxes.js';
import { readFragmentIndex } from './fragment-index.js';
import { FragmentReader } from './fragments.js';
import { headerAt, loadBox } from './load-box.js';
import type { Movie, MovieTrack } from './movie.js';
import { findTimecodeTrack, readTimecode } from './timecode-track.js';

/** A sidx can point to any of these. */
const SEGMENT_STARTS: readonly string[] = ['moof', 'styp', 'sidx', 'emsg', 'prft'];

function startsFragment(data: Uint8Array, at: number): boolean {
  return data[at + 4] === 0x6d && fourcc(data, at + 4) + fourcc(data, at + 12) === 'moofmfhd';
}

async function* scanFragments(
  source: ByteReader,
  start: number,
  moov: Box,
  movie: Movie,
  hop: Hop,
  warn: Warn,
): AsyncGenerator<void> {
  const { video, audio } = movie;
  const timecode = findTimecodeTrack(movie.tracks, video);
  const reader = new FragmentReader(moov, movie.tracks);
  const shownFrom = video.edits[0]?.start ?? -Infinity;
  let bytes = 0;
  const count = (size: number): void => {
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
      if (moof && timecode && !movie.timecode) {
        for (const sample of reader.samplesOf(timecode, moof, offset)) {
          movie.timecode = await readTimecode(source, timecode, sample.offset);
          break;
        }
      }
      for (const sample of moof && audio ? reader.samplesOf(audio, moof, offset) : []) {
        if (sample.offset + sample.size > (source.size ?? Infinity)) break;
        count(sample.size);
        audio!.samples.add(sample.offset, sample.size, sample.time, sample.duration);
      }
      const first = video.samples.count;
      for (const sample of moof ? reader.samplesOf(video, moof, offset) : []) {
        if (!(await reaches(source, sample.offset + sample.size))) throw truncated(video.samples.count);
        count(sample.size);
        if (sample.time + sample.duration <= shownFrom) continue;
        video.samples.add(sample.offset, sample.size, sample.time, sample.duration);
        yield;
      }
      if (moof && video.samples.count > first) {
        [hop.bytes, hop.frames] = [
          video.samples.endOffset(video.samples.count - 1) - offset,
          video.samples.count - first,
        ];
        hop.ahead = Math.max(hopAhead(hop.bytes), 2 * moof.bytes.length);
      }
    } catch (error) {
      if (!(error instanceof ApvError) || error.code !== 'corrupt') throw error;
      warn(error);
    }
    if (header.size === Infinity) return;
    offset += header.size;
  }
}

/** It hops over the frames that it meets, since most of a fragment is frames. */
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
  }
  return undefined;
}

/** `start` is where the moov box ends. */
export function fragmentScans(
  start: number,
  moov: Box,
  movie: Movie,
  warn: Warn,
): Pick<Container, 'scan' | 'sections'> {
  const hop = { bytes: 0, frames: 1, ahead: hopAhead(0) };
  return {
    scan: (source) => scanFragments(source, start, moov, movie, hop, warn),
    sections: {
      hop,
      findStart: (source, from, to, ahead) => findFragment(source, [from, to], hop, ahead),
      scanFrom(source: ByteReader, { offset }: ScanPoint, copies: Track[], onDamage: Warn): AsyncGenerator<void> {
        const tracks = copies as MovieTrack[];
        return scanFragments(
          source,
          offset,
          moov,
          { format: 'mp4', tracks, video: tracks[0], audio: tracks[1] },
          hop,
          onDamage,
        );
      },
      readIndex: (source) => readFragmentIndex(source, start, movie.video),
    },
  };
}
