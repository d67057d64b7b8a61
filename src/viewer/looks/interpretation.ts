// How a clip's colour is interpreted, where its own tags are missing or wrong.
import type { ColorOptions } from 'apv-player/review';

/** The player's attribute for each option that belongs to one clip. */
export const COLOR_ATTRIBUTES = {
  colorPrimaries: 'color-primaries',
  colorTransfer: 'color-transfer',
  colorMatrix: 'color-matrix',
  colorRange: 'color-range',
  peakNits: 'peak-nits',
} as const satisfies Partial<Record<keyof ColorOptions, string>>;

const WIDE: ColorOptions = { colorPrimaries: 'bt2020', colorMatrix: 'bt2020' };

/** The usual choices. The inspector offers each field by itself. */
export const INTERPRETATIONS: Readonly<Record<string, ColorOptions | null>> = {
  'As tagged': null,
  'SDR (BT.709)': { colorPrimaries: 'bt709', colorMatrix: 'bt709', colorTransfer: 'bt709' },
  'HDR (PQ)': { ...WIDE, colorTransfer: 'pq' },
  'HDR (HLG)': { ...WIDE, colorTransfer: 'hlg' },
  'Samsung Log': { ...WIDE, colorTransfer: 'samsung-log' },
};

/** Keeps only the known options of an object, which may come from a file. Null stands for none. */
export function colorIn(values: object | null | undefined): ColorOptions | null {
  const known = Object.entries(values ?? {}).filter(
    ([name, value]) => Object.hasOwn(COLOR_ATTRIBUTES, name) && ['string', 'number'].includes(typeof value),
  );
  const typed = known.map(([name, value]): [string, unknown] => [name, name === 'peakNits' ? Number(value) : value]);
  return known.length > 0 ? Object.fromEntries(typed) : null;
}
