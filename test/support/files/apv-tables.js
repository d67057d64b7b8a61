// The constants of RFC 9924, for the reference decoder and the encoder. They share nothing with the product.

export const LEVEL_SCALE = [40, 45, 51, 57, 64, 71];

export const TRANSFORM = [
  [64, 64, 64, 64],
  [89, 75, 50, 18],
  [84, 35, -35, -84],
  [75, -18, -89, -50],
  [64, -64, -64, 64],
  [50, -89, 18, 75],
  [35, -84, 84, -35],
  [18, -50, 75, -89],
].map((half, frequency) => [...half, ...half.toReversed().map((weight) => (frequency % 2 ? -weight : weight))]);

const diagonal = (raster) => (raster >> 3) + (raster & 7);
export const ZIGZAG = [...Array(64).keys()].sort(
  (a, b) => diagonal(a) - diagonal(b) || (diagonal(a) % 2 ? a - b : b - a),
);

export const planeCount = (chroma) => ({ 0: 1, 4: 4 })[chroma] ?? 3;
export const planeWidth = ({ width, chroma }, plane) => (chroma === 2 && plane > 0 ? width / 2 : width);

/** For each tile and plane, the places of its blocks in coded order. */
export function tileLayout({ width, height, chroma, tileWidth, tileHeight }) {
  const columns = Math.ceil(width / 16);
  const rows = Math.ceil(height / 16);
  const tiles = [];
  for (let top = 0; top < rows; top += tileHeight) {
    for (let left = 0; left < columns; left += tileWidth) {
      tiles.push(
        Array.from({ length: planeCount(chroma) }, (_, plane) => {
          const span = planeWidth({ width: 16, chroma }, plane);
          const blocks = [];
          for (let row = top; row < Math.min(rows, top + tileHeight); row++) {
            for (let column = left; column < Math.min(columns, left + tileWidth); column++) {
              for (let y = 0; y < 16; y += 8)
                for (let x = 0; x < span; x += 8) blocks.push([column * span + x, row * 16 + y]);
            }
          }
          return blocks;
        }),
      );
    }
  }
  return tiles;
}
