// A raw stream: au_size, then an access unit, again and again (RFC 9924, Appendix A).
// This reader also recovers the frames of an MP4 that has lost its index, where audio lies between them.
import {
  FRAME_UNIT_TYPES,
  frameTypeOf,
  hasSignature,
  INFORMATION_UNIT,
  isKnownUnitType,
  UNIT_PREFIX_SIZE,
} from '../../bitstream/access-unit.js';
import { BitReader } from '../../bitstream/bit-reader.js';
import { uint32 } from '../../bitstream/bytes.js';
import { type FrameInfo, readFrameInfo } from '../../bitstream/frame-header.js';
import { PLAIN_GEOMETRY } from '../../bitstream/geometry.js';
import { checkLimit, withinLimit } from '../../base/limits.js';
import {
  type Container,
  type Hop,
  type SectionScanner,
  skipped,
  type Track,
  truncated,
  type Warn,
} from '../container.js';
import { SampleTable } from '../sample-table.js';
import { type ByteReader, hopAhead, reaches, search } from '../../source/byte-source.js';

/** Holds both milliseconds and thirtieths of a second. */
const TIMESCALE: number = 30000;
const DEFAULT_DURATION: number = TIMESCALE / 30;
const FRAME_INFO_SIZE: number = 12;
/** The signature, a unit's prefix and the frame info. */
const START_SIZE: number = 4 + UNIT_PREFIX_SIZE + FRAME_INFO_SIZE;
const MAX_UNITS_WALKED: number = 64;

function looksLikeUnit(bytes: Uint8Array, at: number): boolean {
  const size = uint32(bytes, at);
  return (
    bytes[at + 7] === 0 && size >= 4 && withinLimit('bytes in an access unit', size) && isKnownUnitType(bytes[at + 4])
  );
}

/** With no signature to go by, the first unit's header and the reserved bits after it must all fit. */
function looksUnsigned(bytes: Uint8Array, at: number): boolean {
  const unit = at + 4;
  if (!looksLikeUnit(bytes, unit) || uint32(bytes, unit) + 4 > uint32(bytes, at)) return false;
  if (!withinLimit('bytes in an access unit', uint32(bytes, at))) return false;
  const body = unit + UNIT_PREFIX_SIZE;
  if (!frameTypeOf(bytes[unit + 4])) return bytes[body] === 0 && uint32(bytes, unit) < 2 ** 24 && bytes[unit + 5] === 0;
  return (
    bytes[body] > 0 &&
    (bytes[body + 2] & 0x1f) === 0 &&
    bytes[body + 3] === 0 &&
    bytes[body + 6] === 0 &&
    bytes[body + 9] >> 4 <= 4
  );
}

/** Whether `bytes` start with au_size and an access unit. */
export function isRawStream(bytes: Uint8Array, at: number = 0): boolean {
  return hasSignature(bytes, at + 4) || looksUnsigned(bytes, at);
}

/** The offset of the next access unit itself, behind its au_size if it has one. */
export async function findAccessUnit(
  source: ByteReader,
  from: number,
  to: number,
  signed: boolean,
  ahead?: number,
): Promise<number | undefined> {
  if (signed)
    return search(
      source,
      from,
      to,
      12,
      (bytes, at) => bytes[at] === 0x61 && hasSignature(bytes, at) && looksLikeUnit(bytes, at + 4),
      ahead,
    );
  const found = await search(source, from, to, START_SIZE, looksUnsigned, ahead);
  return found === undefined ? undefined : found + 4;
}

interface Walk {
  /** Of the units that were walked. */
  size: number;
  info?: FrameInfo;
}

/** Follows an access unit's own units, to its primary frame or, with `toEnd`, as far as they go. */
async function walkUnits(
  source: ByteReader,
  start: number,
  limit: number,
  signed: boolean,
  toEnd: boolean,
): Promise<Walk> {
  const walk: Walk = { size: signed ? 4 : 0 };
  for (let i = 0; i < MAX_UNITS_WALKED && walk.size < limit && (toEnd || !walk.info); i++) {
    const head = await source.read(start + walk.size, Math.min(limit - walk.size, UNIT_PREFIX_SIZE + FRAME_INFO_SIZE), {
      ahead: 2048,
    });
    const primary =
      head[4] === FRAME_UNIT_TYPES.primary && head[7] === 0 && head.length === UNIT_PREFIX_SIZE + FRAME_INFO_SIZE;
    const nextStarts = walk.info && (primary || head[4] === INFORMATION_UNIT);
    if (head.length < UNIT_PREFIX_SIZE || (toEnd && (!looksLikeUnit(head, 0) || nextStarts))) break;
    const info = primary ? readFrameInfo(new BitReader(head.subarray(UNIT_PREFIX_SIZE), 'frame info')) : undefined;
    if (!info?.extended) walk.info ??= info;
    walk.size += 4 + uint32(head, 0);
  }
  return walk;
}

/** The size of the access unit at `start`. Where au_size cannot be right, or is not there, its units tell. */
async function measure(
  source: ByteReader,
  start: number,
  claimed: number,
  signed: boolean,
  doubtful: boolean,
): Promise<Walk> {
  const possible = claimed > UNIT_PREFIX_SIZE && withinLimit('bytes in an access unit', claimed);
  if (possible && !doubtful && start + claimed <= (source.size ?? Infinity)) {
    const walk = await walkUnits(source, start, claimed, signed, false);
    if (walk.size <= claimed) return { size: claimed, info: walk.info };
  }
  // In a wrapper, the four bytes before a frame may be anything.
  const bounded = possible && doubtful ? await walkUnits(source, start, claimed, signed, true) : undefined;
  if (bounded?.size === claimed) return bounded;
  const walk = await walkUnits(source, start, Infinity, signed, true);
  // Too large an au_size and too large a pbu_size look alike. The one that stays within the file is believed.
  const unitsPassEnd = start + walk.size > (source.size ?? Infinity) || !walk.info;
  return unitsPassEnd && possible && !doubtful ? { size: claimed, info: walk.info } : walk;
}

async function* scan(
  source: ByteReader,
  first: number,
  track: Track,
  interleaved: boolean,
  hop: Hop & { signed: boolean },
  warn: Warn,
): AsyncGenerator<void> {
  const { samples } = track;
  let signed = true;
  // No byte is searched twice, so the scan always ends.
  let searched = 0;
  // Each round starts where an access unit is expected, behind its au_size.
  for (let start = first; ;) {
    const prefix = Math.min(4, start);
    const head = await source.read(start - prefix, prefix + START_SIZE, { ahead: hop.ahead });
    if (head.length === 0) return;
    let resume = Math.max(0, start - 4);
    if (hasSignature(head, prefix) || (!interleaved && looksUnsigned(head, 0))) {
      signed = hasSignature(head, prefix);
      const claimed = prefix === 4 ? uint32(head, 0) : 0;
      if (samples.count === 0 && !interleaved && claimed !== 0xffffffff) checkLimit('bytes in an access unit', claimed);
      const walk = await measure(source, start, claimed, signed, interleaved);
      const { size } = walk;
      if (
        size > UNIT_PREFIX_SIZE &&
        withinLimit('bytes in an access unit', size) &&
        (await reaches(source, start + size))
      ) {
        if (size !== claimed && !interleaved) warn(skipped(start - prefix, start));
        Object.assign(hop, { bytes: size, ahead: hopAhead(size), signed });
        addFrame(track, start, size, walk.info);
        yield;
        start += size + 4;
        continue;
      }
      resume = start + 4;
    } else if (!interleaved && samples.count > 0) {
      // The frame before may have been cut short, with the next one inside what it claims.
      resume = Math.max(samples.offset(samples.count - 1) + 4, Math.min(resume, source.heldFrom ?? 0));
    }
    const next = await findAccessUnit(source, Math.max(resume, searched), Infinity, signed);
    if (next === undefined) {
      // Other data may follow the last frame in a wrapper, but no part of a frame may.
      if (resume > start || (!interleaved && head.length < START_SIZE)) warn(truncated(samples.count));
      else if (!interleaved) warn(skipped(start - 4, source.size ?? start));
      return;
    }
    const last = samples.count - 1;
    if (last >= 0 && samples.endOffset(last) > next) samples.resize(last, Math.max(0, next - 4 - samples.offset(last)));
    if (!interleaved) warn(skipped(Math.min(start, next) - 4, next - 4));
    start = next;
    searched = next + 1;
  }
}

function addFrame({ samples, video }: Track, offset: number, size: number, info: FrameInfo | undefined): void {
  const last = samples.count - 1;
  const distance =
    ((info?.captureTimeDistance ?? 0) * TIMESCALE) / 1000 || (last < 0 ? DEFAULT_DURATION : samples.duration(last));
  samples.add(offset, size, last < 0 ? 0 : samples.time(last) + distance, distance);
  if (info?.captureTimeDistance) video!.hasCaptureTimes = true;
  if (info && !video!.width) Object.assign(video!, { width: info.width, height: info.height });
}

/** Whether the access unit at `start` has its own size before it, as in a raw stream. */
export async function hasOwnSize(source: ByteReader, start: number): Promise<boolean> {
  const claimed = start >= 4 ? uint32(await source.read(start - 4, 4), 0) : 0;
  return (
    withinLimit('bytes in an access unit', claimed) &&
    (await walkUnits(source, start, claimed, true, true)).size === claimed
  );
}

/** `first` is the offset of the first access unit, behind its au_size. `interleaved`: other data lies between the frames. */
export function readRawStream(
  first: number,
  format: Container['format'],
  warn: Warn,
  interleaved: boolean = format !== 'apv',
): Container {
  const video: Track = {
    id: 1,
    type: 'video',
    codec: 'apv',
    enabled: true,
    samples: new SampleTable(TIMESCALE),
    video: { width: 0, height: 0, geometry: PLAIN_GEOMETRY, sideData: {} },
  };
  const hop = { bytes: 0, frames: 1, ahead: hopAhead(0), signed: true };
  const sections: SectionScanner = {
    hop,
    findStart: (source, from, to, ahead) => findAccessUnit(source, from, to, hop.signed, ahead),
    scanFrom: (source, { offset }, [track], onDamage) => scan(source, offset, track, interleaved, hop, onDamage),
  };
  return {
    format,
    tracks: [video],
    video,
    sound: [],
    untimed: true,
    scan: (source) => scan(source, first, video, interleaved, hop, warn),
    sections,
  };
}
