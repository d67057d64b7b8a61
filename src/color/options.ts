import { choiceOf, numberOf } from '../base/check-options.js';
import { CODE_POINTS, type CodedField, parseCodePoint } from './code-points.js';
import type { ColorOverrides } from './picture-rule.js';

/** Overrides of a clip's colour. They mean what the element's attributes do. */
export interface ColorOptions {
  /** Overrides the clip's primaries, by their name or their number in H.273. */
  colorPrimaries?: string | number;
  /** Overrides the clip's transfer function, by its name or its number in H.273. */
  colorTransfer?: string | number;
  /** Overrides the clip's matrix, by its name or its number in H.273. */
  colorMatrix?: string | number;
  /** Overrides the clip's range. */
  colorRange?: 'limited' | 'full';
  /** Overrides the clip's peak luminance. */
  peakNits?: number;
  /** How HDR is fitted to SDR. The default is `bt2390`. */
  toneMap?: 'bt2390' | 'clip';
}

export function overridesOf(options: ColorOptions): ColorOverrides {
  const code = (field: CodedField, name: 'colorPrimaries' | 'colorTransfer' | 'colorMatrix'): number | undefined => {
    const found = options[name] === undefined ? undefined : parseCodePoint(field, String(options[name]));
    if (found === undefined)
      choiceOf(
        name,
        options[name],
        Object.values(CODE_POINTS[field]).map(([key]) => key),
      );
    return found;
  };
  const range = choiceOf('colorRange', options.colorRange, ['limited', 'full']);
  return {
    primaries: code('primaries', 'colorPrimaries'),
    transfer: code('transfer', 'colorTransfer'),
    matrix: code('matrix', 'colorMatrix'),
    fullRange: range && range === 'full',
    peak: numberOf('peakNits', options.peakNits, 1, 10000),
    toneMap: choiceOf('toneMap', options.toneMap, ['bt2390', 'clip']),
  };
}
