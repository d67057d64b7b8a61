// The options of `transcode`, and what they mean.
import { CODE_POINTS, type CodedField, parseCodePoint } from '../color/code-points.js';
import type { ColorOverrides } from '../color/picture-rule.js';
import type { RemuxOptions } from '../container/export/remux.js';

/** The codecs that {@link transcode} may find in a browser. */
export type VideoCodec = 'h264' | 'hevc' | 'vp9' | 'av1';
export const VIDEO_CODECS: readonly VideoCodec[] = ['h264', 'hevc', 'vp9', 'av1'];

/** Options of {@link transcode}. Those of the picture mean what the element's attributes do. */
export interface TranscodeOptions extends Pick<RemuxOptions, 'target' | 'from' | 'to' | 'signal' | 'onProgress'> {
  /** By default the first of them that this browser encodes. */
  codec?: VideoCodec;
  /** By default the clip's own, or the largest that the encoder takes. */
  height?: number;
  /** Of the picture, in bits a second. */
  bitrate?: number;
  /** What to write into the picture. */
  burnIn?: 'timecode' | 'frame' | 'both' | readonly ('timecode' | 'frame')[];
  /** A .cube file, or its URL. */
  lut?: string | URL | Blob;
  desqueeze?: number;
  /** The sound tracks to mix, by their ids. By default those that the file means to be heard. */
  audioTracks?: readonly (string | number)[];
  colorPrimaries?: string | number;
  colorTransfer?: string | number;
  colorMatrix?: string | number;
  colorRange?: 'limited' | 'full';
  peakNits?: number;
  toneMap?: 'bt2390' | 'clip';
}

export function choiceOf<T extends string>(name: string, value: unknown, choices: readonly T[]): T | undefined {
  if (value === undefined || choices.includes(value as T)) return value as T | undefined;
  throw new TypeError(`\`${name}\` must be one of: ${choices.join(', ')}.`);
}

export function numberOf(name: string, value: unknown, least: number, most: number): number | undefined {
  if (value === undefined || (typeof value === 'number' && value >= least && value <= most)) return value;
  throw new TypeError(`\`${name}\` must be a number from ${least} to ${most}.`);
}

export function burnInOf({ burnIn = [] }: TranscodeOptions): ('timecode' | 'frame')[] {
  const words = [burnIn].flat().flatMap((word) =>
    String(word)
      .replace('both', 'timecode frame')
      .split(/[\s,]+/),
  );
  return [...new Set(words.filter(Boolean))].map((word) => choiceOf('burnIn', word, ['timecode', 'frame'] as const)!);
}

export function overridesOf(options: TranscodeOptions): ColorOverrides {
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
