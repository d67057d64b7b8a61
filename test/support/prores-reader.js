// A plain reader of ProRes frames down to their coefficients, as the reference for the kernel that writes them.
const SCAN = [
  0, 1, 8, 9, 2, 3, 10, 11, 16, 17, 24, 25, 18, 19, 26, 27, 4, 5, 12, 20, 13, 6, 7, 14, 21, 28, 29, 22, 15, 23, 30, 31,
  32, 33, 40, 48, 41, 34, 35, 42, 49, 56, 57, 50, 43, 36, 37, 44, 51, 58, 59, 52, 45, 38, 39, 46, 53, 60, 61, 54, 47,
  55, 62, 63,
];
const books = (text) => text.split(' ').map((book) => [...book].map(Number));
const DC_BOOKS = books('001 012 123 034');
const RUN_BOOKS = books('201 201 101 101 001 112 112 112 112 012 012 012 012 012 012 023');
const LEVEL_BOOKS = books('202 101 201 001 012 012 012 012 023');

/** Gives each block's 64 levels, in raster order. */
function readComponent(bytes, count) {
  const bits = Array.from(bytes, (byte) => byte.toString(2).padStart(8, '0')).join('');
  let at = 0;
  const take = (length) => parseInt(`0${bits.slice(at, (at += length))}`, 2);
  const code = ([quotient, rice, golomb]) => {
    const zeros = bits.indexOf('1', at) - at;
    at += zeros;
    if (zeros > quotient) return take(zeros - quotient + golomb) - 2 ** golomb + (quotient + 1) * 2 ** rice;
    at++;
    return zeros * 2 ** rice + take(rice);
  };
  const signed = (value) => (value % 2 ? -(value + 1) / 2 : value / 2);
  const blocks = Array.from({ length: count }, () => new Int32Array(64));
  blocks[0][0] = signed(code([0, 5, 6]));
  for (let block = 1, difference = 3; block < count; block++) {
    difference = signed(code(DC_BOOKS[Math.min(3, Math.abs(difference))])) * (difference < 0 ? -1 : 1);
    blocks[block][0] = blocks[block - 1][0] + difference;
  }
  for (let place = count - 1, run = 4, size = 2; bits.includes('1', at);) {
    run = code(RUN_BOOKS[Math.min(15, run)]);
    size = code(LEVEL_BOOKS[Math.min(9, size) - 1]) + 1;
    place += run + 1;
    blocks[place % count][SCAN[Math.floor(place / count)]] = take(1) ? -size : size;
  }
  return blocks;
}

/** Gives { plane, x, y, levels, steps } for each block of a frame without alpha. x is in the plane's own samples. */
export function readCoefficients(bytes) {
  const frame = Buffer.from(bytes);
  const [columns, rows] = [16, 18].map((at) => Math.ceil(frame.readUInt16BE(at) / 16));
  const picture = 8 + frame.readUInt16BE(8);
  const result = [];
  let entry = picture + 8;
  let slice = entry + 2 * frame.readUInt16BE(picture + 5);
  for (let row = 0; row < rows; row++) {
    for (let column = 0, width = 8; column < columns; column += width, slice += frame.readUInt16BE(entry), entry += 2) {
      while (column + width > columns) width /= 2;
      const scale = frame[slice + 1] > 128 ? 4 * (frame[slice + 1] - 96) : frame[slice + 1];
      const luma = 6 + frame.readUInt16BE(slice + 2);
      const ends = [6, luma, luma + frame.readUInt16BE(slice + 4), frame.readUInt16BE(entry)];
      for (const plane of [0, 1, 2]) {
        const wide = plane === 0 || frame[20] >> 6 === 3 ? 2 : 1;
        const steps = Array.from(frame.subarray(plane > 0 ? 92 : 28).subarray(0, 64), (weight) => weight * scale);
        readComponent(frame.subarray(slice + ends[plane], slice + ends[plane + 1]), 2 * wide * width).forEach(
          (levels, i) => {
            const [across, down] = plane === 0 ? [2 * (i >> 2) + (i & 1), (i >> 1) & 1] : [i >> 1, i & 1];
            result.push({ plane, x: 8 * (column * wide + across), y: 16 * row + 8 * down, levels, steps });
          },
        );
      }
    }
  }
  return result;
}
