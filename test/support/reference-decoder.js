// RFC 9924 as plainly as it can be written: bit by bit, and sample by sample. It is the measure of the kernel.
import { LEVEL_SCALE, planeCount, planeWidth, tileLayout, TRANSFORM, ZIGZAG } from './files/apv-tables.js';

const clip = (low, high, value) => Math.max(low, Math.min(high, value));
const shift = (value, bits) => Math.floor(value / 2 ** bits);

class Reader {
  constructor(bytes, offset = 0) {
    this.bytes = bytes;
    this.bit = offset * 8;
  }

  u(width) {
    let value = 0;
    for (let i = 0; i < width; i++, this.bit++) {
      if (this.bit >= this.bytes.length * 8) throw new Error('The data ends early.');
      value = value * 2 + ((this.bytes[this.bit >> 3] >> (7 - (this.bit & 7))) & 1);
    }
    return value;
  }

  code(k) {
    if (this.u(1)) return this.u(k);
    if (!this.u(1)) return 2 ** k + this.u(k);
    let zeros = 0;
    while (!this.u(1)) zeros++;
    return 2 ** k * (2 ** zeros + 1) + this.u(k + zeros);
  }

  signed(magnitude) {
    return this.u(1) ? -magnitude : magnitude;
  }
}

function readLevels(reader, state) {
  const levels = new Array(64).fill(0);
  state.difference = reader.code(Math.min(5, state.difference >> 1));
  levels[0] = state.dc += state.difference && reader.signed(state.difference);
  let run = 0;
  let level = state.firstLevel;
  let first = true;
  for (let position = 1; position < 64; position++) {
    run = reader.code(Math.min(2, run >> 2));
    position += run;
    if (position > 64) throw new Error('A run passes the end of its block.');
    if (position === 64) break;
    level = reader.code(Math.min(4, level >> 2)) + 1;
    levels[ZIGZAG[position]] = reader.signed(level);
    if (first) state.firstLevel = level;
    first = false;
  }
  if (levels.some((value) => value < -32768 || value > 32767)) throw new Error('A level passes 16 bits.');
  return levels;
}

function reconstruct(levels, matrix, qp, depth) {
  const factor = LEVEL_SCALE[qp % 6] * 2 ** Math.floor(qp / 6);
  const scaled = levels.map((level, i) =>
    clip(-32768, 32767, shift(level * matrix[i] * factor + 2 ** (depth - 3), depth - 2)),
  );
  const sum = (term) => [0, 1, 2, 3, 4, 5, 6, 7].reduce((total, j) => total + term(j), 0);
  // The RFC leaves open what happens past 16 bits between the passes; the product saturates.
  const columns = scaled.map((_, i) =>
    clip(-32768, 32767, shift(sum((j) => TRANSFORM[j][i >> 3] * scaled[j * 8 + (i & 7)]) + 64, 7)),
  );
  const rows = columns.map((_, i) => sum((j) => TRANSFORM[j][i & 7] * columns[(i & 56) + j]));
  return rows.map((value) => clip(0, 2 ** depth - 1, shift(value + 2 ** (19 - depth), 20 - depth) + 2 ** (depth - 1)));
}

/** Decodes a frame unit's body. With `uncropped`, the planes keep their whole macroblocks. */
export function decodeFrame(body, uncropped = false) {
  const reader = new Reader(body, 3);
  const format = { width: reader.u(24), height: reader.u(24), chroma: reader.u(4), bitDepth: reader.u(4) + 8 };
  reader.u(24);
  if (reader.u(1)) reader.u(25);
  const count = planeCount(format.chroma);
  const custom = reader.u(1);
  const matrices = Array.from({ length: count }, () => Array.from({ length: 64 }, () => (custom ? reader.u(8) : 16)));
  const tiles = tileLayout({ ...format, tileWidth: reader.u(20), tileHeight: reader.u(20) });
  if (reader.u(1)) reader.bit += 32 * tiles.length;
  const size = uncropped
    ? { ...format, width: Math.ceil(format.width / 16) * 16, height: Math.ceil(format.height / 16) * 16 }
    : format;
  const planes = matrices.map((_, plane) => new Uint16Array(planeWidth(size, plane) * size.height));

  let offset = Math.ceil((reader.bit + 8) / 8);
  for (const tile of tiles) {
    const header = new Reader(body, offset);
    const tileSize = header.u(32);
    const headerSize = header.u(16);
    header.u(16);
    const sizes = planes.map(() => header.u(32));
    const qps = planes.map(() => header.u(8));
    let start = offset + 4 + headerSize;
    tile.forEach((blocks, plane) => {
      const data = new Reader(body.subarray(start, (start += sizes[plane])));
      const state = { dc: 0, difference: 20, firstLevel: 0 };
      const width = planeWidth(size, plane);
      for (const [left, top] of blocks) {
        reconstruct(readLevels(data, state), matrices[plane], qps[plane], format.bitDepth).forEach((sample, i) => {
          const x = left + (i & 7);
          const y = top + (i >> 3);
          if (x < width && y < size.height) planes[plane][y * width + x] = sample;
        });
      }
    });
    offset += 4 + tileSize;
  }
  return { ...format, planes };
}
