// Files of any length that take no memory: each part is made when it is read. A frame ends in its own number.
import { join, u16, u32, u8 } from './bytes.js';
import { paddedFrame } from './clips.js';
import * as mkv from './matroska.js';
import { box, full, mp4Fragments, videoTrack } from './mp4.js';

const bases = new Map();
const baseOf = (size) => bases.get(size) ?? bases.set(size, paddedFrame(0, size)).get(size);
const numbered = (size, index) => join(baseOf(size).subarray(0, -4), u32(index));
export const numberOf = ({ data }) => new DataView(data.buffer, data.byteOffset).getUint32(data.length - 4);

/** Has the `length` and the `subarray` of the parts, laid end to end. */
function virtualFile(count, sizeOf, partOf) {
  const starts = new Float64Array(count + 1);
  for (let i = 0; i < count; i++) starts[i + 1] = starts[i] + sizeOf(i);
  let last = {};
  const subarray = (from, to) => {
    let low = 0;
    let high = count;
    while (high - low > 1) starts[(low + high) >> 1] <= from ? (low = (low + high) >> 1) : (high = (low + high) >> 1);
    const parts = [];
    for (let i = low; i < count && starts[i] < to; i++) {
      if (last.i !== i) last = { i, bytes: partOf(i, starts) };
      parts.push(last.bytes.subarray(Math.max(0, from - starts[i]), to - starts[i]));
    }
    return join(parts);
  };
  return { length: starts[count], subarray };
}

/** A cluster for each frame. `sizeOf` gives a frame's filler, `tickOf` its time in thirtieths, and `hasCue` whether it is indexed. */
export function longMatroska(count, { sizeOf, tickOf = (i) => i, hasCue = () => true }) {
  const timeOf = (i) => Math.round((tickOf(i) * 1000) / 30);
  const cluster = (i) =>
    mkv.element(
      0x1f43b675,
      mkv.uint(0xe7, timeOf(i)),
      mkv.element(0xa3, u8(0x81), u16(0), u8(0x80), numbered(sizeOf(i), i)),
    );
  const tracks = mkv.element(
    0x1654ae6b,
    mkv.element(0xae, mkv.uint(0xd7, 1), mkv.videoEntry([], 320, 64, { rate: 30 }).elements),
  );
  const head = (cuesAt) =>
    join(
      u32(0x1a45dfa3),
      u8(0x80),
      u32(0x18538067),
      u8(0xff),
      mkv.element(
        0x114d9b74,
        mkv.element(0x4dbb, mkv.element(0x53ab, u32(0x1c53bb6b)), mkv.uint(0x53ac, cuesAt - SEGMENT)),
      ),
      mkv.element(0x1549a966, mkv.uint(0x2ad7b1, 1e6)),
      tracks,
    );
  const SEGMENT = 10;
  const CUE = 21;
  const cued = Array.from({ length: count }, (_, i) => i).filter(hasCue);
  const cues = (starts) => {
    const bytes = Buffer.alloc(
      8 + CUE * cued.length,
      u8(0xbb, 0x93, 0xb3, 0x84, 0, 0, 0, 0, 0xb7, 0x8b, 0xf7, 0x81, 1, 0xf1, 0x86, 0, 0, 0, 0, 0, 0),
    );
    cued.forEach((frame, i) => {
      bytes.writeUInt32BE(timeOf(frame), CUE * i + 4);
      bytes.writeUIntBE(starts[frame + 1] - SEGMENT, CUE * i + 15, 6);
    });
    return join(u32(0x1c53bb6b, 2 ** 28 + CUE * cued.length), bytes.subarray(0, -8));
  };
  const overhead = cluster(0).length - sizeOf(0);
  let index;
  return virtualFile(
    count + 2,
    (i) => (i === 0 ? head(SEGMENT).length : i > count ? 8 + CUE * cued.length : overhead + sizeOf(i - 1)),
    (i, starts) => (i === 0 ? head(starts[count + 1]) : i > count ? (index ??= cues(starts)) : cluster(i - 1)),
  );
}

/** Fragments of 15 frames' time with an mfra. The fragment `short` has lost a frame. */
export function longFragments(count, { sizeOf, short }) {
  const framesOf = (k) => Array.from({ length: k === short ? 14 : 15 }, (_, i) => 15 * k + i - Number(k > short));
  const build = (k) =>
    mp4Fragments(
      [
        videoTrack(
          framesOf(k).map((i) => numbered(sizeOf(i), i)),
          320,
          64,
          {
            start: 15000 * k,
            durations: framesOf(k).map((_, i) => (k === short && i === 3 ? 2000 : 1000)),
          },
        ),
      ],
      1,
    );
  const [header, first] = build(0);
  const each = baseOf(sizeOf(0)).length - sizeOf(0) + 12;
  const framesSize = (k) => framesOf(k).reduce((sum, i) => sum + each + sizeOf(i), 0);
  const overhead = first.length - framesSize(0);
  const mfra = (starts) => {
    const rows = Buffer.alloc(19 * count, 1);
    for (let k = 0; k < count; k++) {
      rows.writeBigUInt64BE(BigInt(15000 * k), 19 * k);
      rows.writeBigUInt64BE(BigInt(starts[k + 1]), 19 * k + 8);
    }
    return box('mfra', full('tfra', 2 ** 24, u32(1, 0, count), rows), full('mfro', 0, u32(48 + rows.length)));
  };
  return virtualFile(
    count + 2,
    (i) => (i === 0 ? header.length : i > count ? 48 + 19 * count : overhead + framesSize(i - 1)),
    (i, starts) => (i === 0 ? header : i > count ? mfra(starts) : build(i - 1)[1]),
  );
}
