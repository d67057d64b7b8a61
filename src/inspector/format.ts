import type { Lut } from '../color/lut.js';

export function formatNumber(value: number, digits: number = 4): string {
  return String(Number(Math.abs(value) >= 10 ** digits ? value.toFixed(0) : value.toPrecision(digits)));
}

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.max(0, Math.floor(Math.log10(Math.max(1, bytes)) / 3)));
  return `${formatNumber(bytes / 1000 ** power, 3)} ${['bytes', 'kB', 'MB', 'GB'][power]}`;
}

export function describeLut({ title, cube, shaper, is1d }: Lut): string {
  return `${title} (${is1d ? `1D, ${shaper!.size} entries` : `${cube.size}³`})`;
}

export function planeNames(planeCount: number, matrix: number): string[] {
  const names: Record<number, string[]> = { 0: ['G', 'B', 'R'], 8: ['Y', 'Cg', 'Co'], 14: ['I', 'Ct', 'Cp'] };
  return [...((planeCount > 1 ? names[matrix] : undefined) ?? ['Y', 'Cb', 'Cr']), 'A'].slice(0, planeCount);
}
