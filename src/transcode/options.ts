// The options of `transcode`, and what they mean.
import { choiceOf } from '../base/check-options.js';
import type { ColorOptions } from '../color/options.js';
import type { DecoderOptions } from '../decoder/create-decoder.js';
import type { ExportOptions } from '../export/run-export.js';
import type { Marker } from '../review/marker.js';

/** The codecs that {@link transcode} may find in a browser. */
export type VideoCodec = 'h264' | 'hevc' | 'vp9' | 'av1';
export const VIDEO_CODECS: readonly VideoCodec[] = ['h264', 'hevc', 'vp9', 'av1'];

/** Options of {@link transcode}. Those of the picture mean what the element's attributes do. */
export interface TranscodeOptions extends ColorOptions, ExportOptions, DecoderOptions {
  /** By default the first of them that this browser encodes. */
  codec?: VideoCodec;
  /** With `high`, the picture has 10 bits and stays HDR. By default it is what an SDR screen shows, in 8 bits. */
  dynamicRange?: 'standard' | 'high';
  /** By default the clip's own, or the largest that the encoder takes. A smaller picture is not enlarged. */
  height?: number;
  /** Of the picture, in bits a second. */
  bitrate?: number;
  /** What to write into the picture. */
  burnIn?: 'timecode' | 'frame' | 'both' | readonly ('timecode' | 'frame')[];
  /** Text to write before that, such as the clip's name. */
  label?: string;
  /** The drawings of these markers go into their frames. */
  markers?: readonly Marker[];
  /** A .cube file, or its URL. */
  lut?: string | URL | Blob;
  /** Widens an anamorphic picture by this factor. */
  desqueeze?: number;
  /** Adds the film grain that the clip's metadata asks for. By default true. */
  filmGrain?: boolean;
  /** The audio tracks to mix, by their ids. By default those that the file means to be heard. */
  audioTracks?: readonly (string | number)[];
}

export function burnInOf({ burnIn = [] }: TranscodeOptions): ('timecode' | 'frame')[] {
  const words = [burnIn].flat().flatMap((word) =>
    String(word)
      .replace('both', 'timecode frame')
      .split(/[\s,]+/),
  );
  return [...new Set(words.filter(Boolean))].map((word) => choiceOf('burnIn', word, ['timecode', 'frame'] as const)!);
}
