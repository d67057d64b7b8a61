// A still without a GPU.
import { grainPayloadOf } from '../bitstream/metadata/film-grain.js';
import { type FrameHeader, type Rectangle, subsampling } from '../bitstream/frame-header.js';
import { displaySize, eyeArea, type Geometry, visibleArea } from '../bitstream/geometry.js';
import type { Packet } from '../bitstream/packet.js';
import { numberOf } from '../base/check-options.js';
import { displayTransform } from '../color/display.js';
import { loadLut } from '../color/load-lut.js';
import type { Lut } from '../color/lut.js';
import { type ColorOptions, overridesOf } from '../color/options.js';
import { type ResolvedColor, resolveColor } from '../color/picture-rule.js';
import { signalTransform, toSignal } from '../color/signal.js';
import { checkApv, type Media, type OpenMedia } from '../container/media.js';
import type { DecoderOptions } from '../decoder/create-decoder.js';
import { type Scale, SCALES } from '../decoder/decoder.js';
import type { DecodedFrame } from '../decoder/frame.js';
import { startDecoder } from '../decoder/create-decoder.js';
import { ApvError } from '../base/error.js';
import { checkLimit } from '../base/limits.js';
import { inSlices } from '../base/slices.js';
import { frameInfoOf } from './clip-info.js';
import { resampler } from './resample.js';

const MAX_SIDE: number = 16384;

/** Options of {@link renderFrame}. Those of the picture mean what the element's attributes do. */
export interface RenderOptions extends ColorOptions, DecoderOptions {
  /** By default the natural size. With one side given, the other follows it. */
  width?: number;
  height?: number;
  /** A .cube file, its URL, or in Node its path. */
  lut?: string | URL | Blob;
  desqueeze?: number;
  /** By default true. */
  filmGrain?: boolean;
  signal?: AbortSignal;
}

/** A picture in 8-bit sRGB, as `ImageData` has it. */
export interface Still {
  width: number;
  height: number;
  /** Red, green, blue and alpha, row by row. */
  data: Uint8ClampedArray<ArrayBuffer>;
  /** The tiles that were corrupt and are concealed. */
  damagedTiles: readonly number[];
}

interface Layout {
  geometry: Geometry;
  area: Rectangle;
  /** The size of the still before it is turned. */
  across: number;
  down: number;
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

function layoutOf(
  { video }: OpenMedia,
  { framing = video, sideData }: Packet,
  header: Pick<FrameHeader, 'width' | 'height'>,
  options: RenderOptions,
): Layout {
  const [width, height] = (['width', 'height'] as const).map((side) => numberOf(side, options[side], 1, MAX_SIDE));
  const crop = header.width === framing.width && header.height === framing.height ? framing.geometry.crop : undefined;
  const area = eyeArea(
    visibleArea({ ...framing.geometry, crop }, header.width, header.height),
    sideData?.stereo,
    'left',
  );
  const pixelAspect = framing.geometry.pixelAspect * (numberOf('desqueeze', options.desqueeze, 1 / 16, 16) ?? 1);
  const geometry = { ...framing.geometry, crop: area, pixelAspect };
  const natural = displaySize(geometry, header.width, header.height);
  const factor = width ? width / natural.width : height ? height / natural.height : 1;
  const sides = [width ?? natural.width * factor, height ?? natural.height * factor].map((side) =>
    Math.max(1, Math.round(side)),
  );
  checkLimit('pixels a frame', sides[0] * sides[1]);
  const [across, down] = geometry.rotation % 180 ? sides.reverse() : sides;
  return { geometry, area, across, down };
}

function* paint(
  frame: DecodedFrame,
  { geometry, area, across, down }: Layout,
  color: ResolvedColor,
  lut?: Lut,
): Generator<void, Still> {
  const { header, scale } = frame.picture;
  const rowsOf = Array.from({ length: frame.planeCount }, (_, plane) => {
    const shared = subsampling(header, plane);
    // The chroma of 4:2:2 lies on the even columns, and not between the two.
    const start = area.x + (shared - 1) / 2;
    const step = scale * shared;
    return resampler(
      frame.copyPlane(plane),
      { start: start / step, length: area.width / step, available: frame.planeWidth(plane), count: across },
      { start: area.y / scale, length: area.height / scale, available: frame.height, count: down },
    );
  });
  const transform = signalTransform(color, frame.bitDepth, frame.planeCount);
  const toDisplay = displayTransform(color, lut);
  const [width, height] = geometry.rotation % 180 ? [down, across] : [across, down];
  // Where the first pixel goes, and the steps for a column and a row.
  const turns = {
    0: [0, 1, width],
    90: [width - 1, width, -1],
    180: [width * height - 1, -1, -width],
    270: [width * (height - 1), -width, 1],
  };
  const [origin, columnStep, rowStep] = turns[geometry.rotation];
  const opaque = 2 ** frame.bitDepth - 1;
  const data = new Uint8ClampedArray(4 * width * height);
  for (let y = 0; y < down; y++) {
    const [first, second = first, third = first, alpha] = rowsOf.map((rowOf) => rowOf(y));
    for (let x = 0; x < across; x++) {
      const rgb = toDisplay(toSignal(transform, [first[x], second[x], third[x]]));
      const at = 4 * (origin + (geometry.mirrored ? across - 1 - x : x) * columnStep + y * rowStep);
      for (let channel = 0; channel < 3; channel++) data[at + channel] = 255 * rgb[channel];
      data[at + 3] = alpha ? (255 * alpha[x]) / opaque : 255;
    }
    yield;
  }
  return { width, height, data, damagedTiles: frame.damagedTiles };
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
    const layout = layoutOf(media, packet, frameInfoOf(media, packet), options);
    const reduction = Math.min(layout.area.width / layout.across, layout.area.height / layout.down);
    // The smaller transform is a plain mean, so the filter is left some of the reduction.
    const scale: Scale = SCALES.findLast((candidate) => 2 * candidate <= reduction) ?? 1;
    const filmGrain = (options.filmGrain ?? true) && !!grainPayloadOf(packet.data);
    const frame = await decoder.decode(packet, { scale: filmGrain ? 1 : scale, filmGrain, signal });
    return await inSlices(paint(frame, layout, resolveColor(frame.sideData, overrides), lut), signal).finally(() =>
      frame.close(),
    );
  } finally {
    starting.then(
      (decoder) => decoder.close(),
      () => {},
    );
  }
}
