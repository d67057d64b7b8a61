// WebCodecs' names for the code points of H.273.
import type { ColorDescription } from '../bitstream/frame-header.js';
import type { TargetColor } from '../color/display.js';
import { WEB_CODECS_NAMES } from '../decoder/video-frame.js';

const FIELDS = ['primaries', 'transfer', 'matrix'] as const;

export function colorSpaceOf(color: TargetColor): VideoColorSpaceInit {
  return {
    ...Object.fromEntries(FIELDS.map((field) => [field, WEB_CODECS_NAMES[field][color[field]]])),
    fullRange: false,
  };
}

/** Has only the fields that the colour space states. */
export function codePointsOf(space: Pick<VideoColorSpace, keyof ColorDescription>): Partial<ColorDescription> {
  const stated = FIELDS.flatMap((field) => {
    const [code] = Object.entries(WEB_CODECS_NAMES[field]).find(([, name]) => name === space[field]) ?? [];
    return code ? [[field, Number(code)] as const] : [];
  });
  return { ...Object.fromEntries(stated), ...(space.fullRange !== null && { fullRange: space.fullRange }) };
}
