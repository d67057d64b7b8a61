// QuickTime's timecode track.
import { uint32 } from '../../bitstream/bytes.js';
import type { ByteReader } from '../source/byte-source.js';
import { WINDOW_BYTES } from '../source/sequential-source.js';
import type { TimecodeStart } from '../timecode.js';
import { findBox } from './boxes.js';
import type { MovieTrack } from './movie.js';

export const DROP_FRAME: number = 1;
export const WRAPS_AT_24_HOURS: number = 2;

export function findTimecodeTrack(tracks: MovieTrack[], video: MovieTrack): MovieTrack | undefined {
  const reference = findBox(video.trak.children, 'tref', 'tmcd');
  const candidates = tracks.filter((track) => track.entry.type === 'tmcd');
  return candidates.find((track) => reference && track.id === uint32(reference.body, 0)) ?? candidates[0];
}

/** `offset` is that of the track's first sample, which holds a frame number. */
export async function readTimecode(
  source: ByteReader,
  track: MovieTrack,
  offset: number,
): Promise<TimecodeStart | undefined> {
  const held = source.heldFrom ?? 0;
  if (source.kind === 'sequential' && (offset < held ? !source.restartable : offset > held + WINDOW_BYTES))
    return undefined;
  const sample = await source.read(offset, 4);
  const { body } = track.entry;
  const flags = uint32(body, 12);
  const exactRate = uint32(body, 16) / uint32(body, 20);
  const rate = Math.round(exactRate);
  if (sample.length < 4 || !(rate >= 1 && rate <= 1000)) return undefined;
  // Some writers count at half the rate, and some round 29.97 down.
  const countedAt = !body[24] || body[24] === Math.floor(exactRate) ? rate : body[24];
  const trimmed = ((track.edits[0]?.mediaTime ?? 0) / track.samples.timescale) * exactRate;
  const frame = Math.round(((uint32(sample, 0) | 0) * rate) / countedAt + trimmed);
  return { frame, rate, dropFrame: !!(flags & DROP_FRAME), wraps: !!(flags & WRAPS_AT_24_HOURS) };
}
