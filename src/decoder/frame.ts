import {
  type ChromaFormat,
  chromaFormatOf,
  type FrameHeader,
  planeCountOf,
  type Rectangle,
  subsampling,
} from '../bitstream/frame-header.js';
import type { SideData } from '../bitstream/metadata/side-data.js';
import { closedError } from '../base/error.js';
import type { BufferPool } from './buffer-pool.js';
import type { Band } from './job.js';
import { touchedTiles } from './plan.js';
import { toVideoFrame } from './video-frame.js';

/** `VideoFrame`, where the program's types have one. */
export type PlatformVideoFrame = typeof globalThis extends { VideoFrame: { prototype: infer Type } } ? Type : never;

/** A decoded picture. Close it when you are done, so that its memory serves the next one. */
export interface Frame {
  /** In samples of the first plane: the coded size divided by `scale`, rounded up. */
  readonly width: number;
  /** The height in samples, at the scale that it was decoded at. */
  readonly height: number;
  /** The bits in a sample. */
  readonly bitDepth: number;
  /** The number of planes: 1, 3 or 4. */
  readonly planeCount: number;
  /** The sampling of the planes, such as `4:2:2`. */
  readonly chromaFormat: ChromaFormat;
  /** The frame's colour and metadata, merged with the container's. */
  readonly sideData: SideData;
  /** The tiles, by index in raster order, that were corrupt and are concealed. */
  readonly damagedTiles: readonly number[];
  /** Whether film grain was added to the samples. */
  readonly filmGrain: boolean;
  /** A plane's samples, cropped, in rows without padding. Tiles outside a decoded `region` are zero. */
  copyPlane(plane: number): Uint16Array;
  /**
   * A copy for WebCodecs, with the colour space and the packet's time. The samples are exact where the browser has the
   * format, and else in the nearest one that it has. Close it too.
   */
  toVideoFrame(): PlatformVideoFrame;
  /** Another reference to the same samples, which must be closed as well. */
  clone(): Frame;
  /** After this, `copyPlane` and `clone` throw. */
  close(): void;
}

/** What the references to a frame share. */
export interface Picture {
  header: FrameHeader;
  /** Of its packet, in seconds. */
  timestamp: number;
  duration?: number;
  scale: number;
  bands: Band[];
  /** For each tile, 1 if it was decoded. */
  decodedTiles: Uint8Array;
  sideData: SideData;
  damagedTiles: number[];
  filmGrain: boolean;
  /** Time in the kernel, summed over the workers. */
  milliseconds: number;
  buffers: BufferPool;
  references: number;
}

let warned: boolean = false;
const unclosed: FinalizationRegistry<undefined> = new FinalizationRegistry(() => {
  if (!warned) console.warn('apv-player: a frame was never closed. Call frame.close(), so that its memory is reused.');
  warned = true;
});

export class DecodedFrame implements Frame {
  readonly width: number;
  readonly height: number;
  readonly bitDepth: number;
  readonly planeCount: number;
  readonly chromaFormat: ChromaFormat;
  readonly sideData: SideData;
  readonly damagedTiles: readonly number[];
  readonly filmGrain: boolean;
  #picture?: Picture;

  constructor(picture: Picture) {
    const { header, scale } = picture;
    this.width = Math.ceil(header.width / scale);
    this.height = Math.ceil(header.height / scale);
    this.bitDepth = header.companded ? 16 : header.bitDepth;
    this.planeCount = planeCountOf(header);
    this.chromaFormat = chromaFormatOf(header);
    this.sideData = picture.sideData;
    this.damagedTiles = picture.damagedTiles;
    this.filmGrain = picture.filmGrain;
    this.#picture = picture;
    picture.references++;
    unclosed.register(this, undefined, this);
  }

  get picture(): Picture {
    if (!this.#picture) throw closedError('frame');
    return this.#picture;
  }

  get byteLength(): number {
    return this.picture.bands.reduce((sum, band) => sum + band.samples.byteLength, 0);
  }

  planeWidth(plane: number): number {
    return Math.ceil(this.width / subsampling(this.picture.header, plane));
  }

  /** Whether every tile that `region` touches was decoded. */
  covers(region: readonly Rectangle[] | undefined): boolean {
    const { header, decodedTiles } = this.picture;
    return !decodedTiles.includes(0) || touchedTiles(header, region).every((needed, i) => needed <= decodedTiles[i]);
  }

  copyPlane(plane: number): Uint16Array {
    if (!Number.isInteger(plane) || plane < 0 || plane >= this.planeCount) {
      throw new RangeError(`\`plane\` must be a whole number from 0 to ${this.planeCount - 1}.`);
    }
    return this.copySamples(plane, { x: 0, y: 0, width: this.planeWidth(plane), height: this.height });
  }

  /** `area` is in the plane's own samples. */
  copySamples(plane: number, area: Rectangle): Uint16Array {
    const { bands } = this.picture;
    const output = new Uint16Array(area.width * area.height);
    for (const band of bands) {
      const left = Math.max(band.x, area.x);
      const width = Math.min(band.x + band.width, area.x + area.width) - left;
      if (band.plane !== plane || width <= 0) continue;
      for (let y = Math.max(band.y, area.y); y < Math.min(band.y + band.height, area.y + area.height); y++) {
        const start = (y - band.y) * band.width + left - band.x;
        output.set(band.samples.subarray(start, start + width), (y - area.y) * area.width + left - area.x);
      }
    }
    return output;
  }

  /** Closes the frame, and gives its samples to the caller. No other reference to them may be open. */
  takeBands(): Band[] {
    const bands = this.picture.bands.splice(0);
    this.close();
    return bands;
  }

  toVideoFrame(): VideoFrame {
    return toVideoFrame(this, this.picture);
  }

  clone(): DecodedFrame {
    return new DecodedFrame(this.picture);
  }

  close(): void {
    const picture = this.#picture;
    if (!picture) return;
    this.#picture = undefined;
    unclosed.unregister(this);
    if (--picture.references === 0)
      for (const band of picture.bands.splice(0)) picture.buffers.give(band.samples.buffer);
  }
}
