// A still without a GPU.
import { grainPayloadOf } from '../bitstream/metadata/film-grain.js';
import { displaySize, frameGeometry } from '../bitstream/geometry.js';
import { numberOf } from '../base/check-options.js';
import { ApvError } from '../base/error.js';
import { checkLimit } from '../base/limits.js';
import { loadLut } from '../color/load-lut.js';
import type { Lut } from '../color/lut.js';
import { type ColorOptions, overridesOf } from '../color/options.js';
import { checkApv, type Media } from '../container/media.js';
import { type DecoderOptions, startDecoder } from '../decoder/create-decoder.js';
import { Painter } from '../picture/painter.js';
import { decodingScale, planesOf } from '../picture/planes.js';
import { frameInfoOf } from './clip-info.js';

const MAX_SIDE: number = 16384;

/** Options of {@link renderFrame}. Those of the picture mean what the element's attributes do. */
export interface RenderOptions extends ColorOptions, DecoderOptions {
  /** By default the natural size. With one side given, the other follows it. */
  width?: number;
  /** The height in pixels. With one side given, the other follows it. */
  height?: number;
  /** A .cube file, its URL, or in Node its path. */
  lut?: string | URL | Blob;
  /** Widens an anamorphic picture by this factor. */
  desqueeze?: number;
  /** By default true. */
  filmGrain?: boolean;
  /** Aborts the call. */
  signal?: AbortSignal;
}

/** A picture in 8-bit sRGB, as `ImageData` has it. */
export interface Still {
  /** The width in pixels. */
  width: number;
  /** The height in pixels. */
  height: number;
  /** Red, green, blue and alpha, row by row. */
  data: Uint8ClampedArray<ArrayBuffer>;
  /** The tiles that were corrupt and are concealed. */
  damagedTiles: readonly number[];
}

/** A list of thumbnails gives the same file each time. */
const luts: WeakMap<Blob, Lut> = new WeakMap();

async function lutOf(source: string | URL | Blob, signal: AbortSignal | undefined): Promise<Lut> {
  if (typeof source === 'object' && 'stream' in source)
    return luts.get(source) ?? luts.set(source, await loadLut(source)).get(source)!;
  if (typeof location !== 'undefined' || /^(https?|data|blob):/i.test(String(source)))
    return loadLut(source, { signal });
  const path = /^file:/.test(String(source)) ? new URL(source) : source;
  const file = await process
    .getBuiltinModule('node:fs')
    .openAsBlob(path)
    .catch((cause: unknown) => {
      throw new ApvError('network', `The LUT ${String(source)} cannot be read.`, { cause });
    });
  return loadLut(new File([file], String(source).replace(/^.*[\\/]/, '')));
}

/** Reads a .cube file as `renderFrame` and `transcode` would, and rejects with the reason if it is not a valid LUT. */
export async function checkLut(source: string | URL | Blob): Promise<void> {
  await lutOf(source, undefined);
}

function sizeOf(natural: Pick<Still, 'width' | 'height'>, options: RenderOptions): Pick<Still, 'width' | 'height'> {
  const [width, height] = (['width', 'height'] as const).map((side) => numberOf(side, options[side], 1, MAX_SIDE));
  const factor = width ? width / natural.width : height ? height / natural.height : 1;
  const side = (given: number | undefined, own: number): number => Math.max(1, Math.round(given ?? own * factor));
  const size = { width: side(width, natural.width), height: side(height, natural.height) };
  checkLimit('pixels a frame', size.width * size.height);
  return size;
}

/** A frame as an SDR screen shows it: upright and tone mapped. A 360 clip is given flat, and a stereo one by its left eye. */
export async function renderFrame(media: Media, index: number, options: RenderOptions = {}): Promise<Still> {
  checkApv(media);
  const { signal } = options;
  const overrides = overridesOf(options);
  const starting = startDecoder(options);
  try {
    const [decoder, packet, lut] = await Promise.all([
      starting,
      media.getPacket(index, { signal }),
      options.lut ? lutOf(options.lut, signal) : undefined,
    ]);
    const coded = frameInfoOf(media, packet);
    const desqueeze = numberOf('desqueeze', options.desqueeze, 1 / 16, 16);
    const geometry = frameGeometry(packet.framing ?? media.video, coded, {
      stereo: packet.sideData?.stereo,
      desqueeze,
    });
    const size = sizeOf(displaySize(geometry, coded.width, coded.height), options);
    const filmGrain = (options.filmGrain ?? true) && !!grainPayloadOf(packet.data);
    const frame = await decoder.decode(packet, {
      scale: filmGrain ? 1 : decodingScale(geometry, size),
      filmGrain,
      signal,
    });
    const painter = new Painter(decoder, { format: 'RGBA', ...size, overrides, lut });
    const data = new Uint8ClampedArray(await painter.paint(planesOf(frame), { geometry }, signal));
    return { ...size, data, damagedTiles: frame.damagedTiles };
  } finally {
    starting.then(
      (decoder) => decoder.close(),
      () => {},
    );
  }
}
