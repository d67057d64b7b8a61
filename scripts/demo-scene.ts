// A sunset over a lake, in nits with BT.2020 primaries. Time runs from 0 to 1, and then starts again without a jump.

export type Rgb = [number, number, number];

const HORIZON: number = 0.6;
const SUN: [number, number] = [1.12, 0.4];
const TURN: number = 2 * Math.PI;

const mix = (a: Rgb, b: Rgb, share: number): Rgb => [
  a[0] + (b[0] - a[0]) * share,
  a[1] + (b[1] - a[1]) * share,
  a[2] + (b[2] - a[2]) * share,
];
const add = (a: Rgb, b: Rgb, gain: number): Rgb => [a[0] + b[0] * gain, a[1] + b[1] * gain, a[2] + b[2] * gain];

function smooth(from: number, to: number, value: number): number {
  const t = Math.min(1, Math.max(0, (value - from) / (to - from)));
  return t * t * (3 - 2 * t);
}

function hash(x: number, y: number): number {
  const mixed = Math.imul(Math.imul(x, 374761393) ^ Math.imul(y, 668265263), 1274126177);
  return (Math.imul(mixed ^ (mixed >>> 15), 2246822519) >>> 0) / 2 ** 32;
}

function noise(x: number, y: number, octaves: number): number {
  let sum = 0;
  for (let weight = 0.5; octaves-- > 0; weight /= 2, x = 2 * x + 17, y *= 2) {
    const i = Math.floor(x);
    const j = Math.floor(y);
    const u = smooth(0, 1, x - i);
    const v = smooth(0, 1, y - j);
    sum +=
      weight *
      ((hash(i, j) * (1 - u) + hash(i + 1, j) * u) * (1 - v) + (hash(i, j + 1) * (1 - u) + hash(i + 1, j + 1) * u) * v);
  }
  return sum;
}

/** The sky and the mountains, which stand still. `x` runs from 0 to 16/9, and `y` down from 0 to the horizon. */
export function land(x: number, y: number): Rgb {
  const height = 1 - y / HORIZON;
  const distance = Math.hypot(x - SUN[0], y - SUN[1]);
  let color = mix(mix([150, 52, 14], [62, 26, 34], smooth(0.1, 0.62, height)), [5, 9, 34], smooth(0.4, 1.1, height));
  color = add(add(color, [190, 80, 12], Math.exp(-distance * 5)), [900, 480, 110], Math.exp(-distance * 19));
  color = add(color, [2250, 1750, 800], smooth(0.034, 0.029, distance));
  const cloud = smooth(0.5, 0.72, noise(x * 2.2 + y * 2, y * 15, 4)) * smooth(0.44, 0.3, y);
  color = mix(color, add([46, 17, 24], [760, 250, 50], Math.exp(-distance * 4.4)), cloud * 0.85);
  const ridges: [Rgb, number, number][] = [
    [[58, 22, 24], 0.43, 0.19],
    [[20, 9, 17], 0.5, 0.2],
    [[4, 3, 8], 0.575, 0.2],
  ];
  ridges.forEach(([shade, base, size], i) => {
    const valley = smooth(0.02, 0.85, Math.abs(x - SUN[0] + 0.06 * i));
    const top = base + 0.035 - size * valley * noise(x * 2.6 + 9 * i, i * 3.3, 6) * 1.5 - 0.03 * noise(x * 9, i, 4);
    const haze = add(
      shade,
      [210, 80, 14],
      Math.exp(-distance * 6.5) / (1 + 2 * i * i) + (0.035 * smooth(top, HORIZON + 0.1, y)) / (1 + i),
    );
    color = mix(color, haze, smooth(-0.0016, 0.0016, y - top));
  });
  return color;
}

/** The whole picture. `above` gives `land`, from a table. */
export function scene(x: number, y: number, time: number, above: (x: number, y: number) => Rgb): Rgb {
  if (y < HORIZON) return above(x, y);
  const depth = y - HORIZON;
  const across = (x - 0.9) / (depth + 0.09);
  const away = 1 / (depth + 0.09);
  let slope = 0;
  for (let i = 0; i < 7; i++) {
    const phase =
      away * (6 + 4.1 * i) + across * (hash(i, 1) - 0.5) * (3 + 2.6 * i) + TURN * (hash(i, 2) + time * (1 + (i >> 2)));
    slope += Math.sin(phase) / (1.6 + 0.5 * i);
  }
  const calm = smooth(0, 0.16, depth);
  const mirrored = above(
    x + slope * calm * 0.012,
    Math.max(0, Math.min(HORIZON - 0.002, HORIZON - depth * 1.05 + slope * calm * 0.04)),
  );
  const water = add([0.8, 1.6, 4.5], mirrored, 0.5 - 0.62 * depth);
  const path = Math.exp(-(((x - SUN[0]) / (0.018 + depth * 0.2)) ** 2)) * smooth(0.03, 0.14, depth);
  return add(water, [1300, 720, 170], path * smooth(0.45, 1.35, slope) ** 2);
}
