// The frames of a clip in another codec. The browser decodes them, and their samples take the same path as APV's.
import type { VideoSample } from 'mediabunny';
import { ApvError } from '../base/error.js';
import { mergeSideData } from '../bitstream/metadata/side-data.js';
import { GBR } from '../color/code-points.js';
import { SRGB } from '../color/display.js';
import type { OpenMedia } from '../container/media.js';
import type { Band } from '../decoder/job.js';
import type { Job } from '../export/writer.js';
import type { Planes } from '../picture/planes.js';
import { BrowserFrames } from '../playback/native/browser-frames.js';
import { geometryOf, naturalSize, type Viewpoint } from '../render/viewpoint.js';
import { codePointsOf } from './color-space.js';
import type { FrameSource, SourceFrame } from './frame-source.js';

/** The formats whose planes can be read as they are. The groups are the sampling and the depth. */
const PLANAR: RegExp = /^(?:NV12|I(4\d\d)A?(?:P(\d+))?)$/;

/** Every `step`th value from `offset`, in rows that are `stride` values apart. */
function bandOf(
  values: ArrayLike<number>,
  plane: number,
  width: number,
  height: number,
  offset: number,
  stride: number,
  step: number,
): Band {
  const samples = new Uint16Array(width * height);
  for (let y = 0, to = 0; y < height; y++)
    for (let from = offset + y * stride, end = to + width; to < end; from += step) samples[to++] = values[from];
  return { plane, x: 0, y: 0, width, height, samples };
}

async function planarPlanes(frame: VideoFrame, { video }: OpenMedia): Promise<Planes> {
  const { width, height } = frame.visibleRect!;
  const [, sampling = '420', depth = '8'] = PLANAR.exec(frame.format!)!;
  const bytes = new Uint8Array(frame.allocationSize());
  const layout = await frame.copyTo(bytes);
  const values = depth === '8' ? bytes : new Uint16Array(bytes.buffer);
  const chromaAcross = sampling === '444' ? 1 : 2;
  const chromaDown = sampling === '420' ? 2 : 1;
  const bands = [0, 1, 2].map((plane) => {
    const isPaired = frame.format === 'NV12' && plane > 0;
    const { offset, stride } = layout[isPaired ? 1 : plane];
    const size = values.BYTES_PER_ELEMENT;
    const across = plane > 0 ? Math.ceil(width / chromaAcross) : width;
    const down = plane > 0 ? Math.ceil(height / chromaDown) : height;
    return bandOf(
      values,
      plane,
      across,
      down,
      offset / size + (isPaired ? plane - 1 : 0),
      stride / size,
      isPaired ? 2 : 1,
    );
  });
  const color = { ...codePointsOf(frame.colorSpace), ...video.sideData.color };
  const sideData = mergeSideData(undefined, [], { ...video.sideData, color });
  return { width, height, scale: 1, chromaAcross, chromaDown, bitDepth: Number(depth), planeCount: 3, sideData, bands };
}

/** A frame that stays on the GPU, or is RGB already, is taken as the browser draws it. */
function drawnPlanes(frame: VideoFrame): Planes {
  const { width, height } = frame.visibleRect!;
  const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true })!;
  context.drawImage(frame, 0, 0, width, height);
  const { data } = context.getImageData(0, 0, width, height);
  const bands = [1, 2, 0].map((channel, plane) => bandOf(data, plane, width, height, channel, 4 * width, 4));
  const sideData = mergeSideData({ ...SRGB, matrix: GBR, fullRange: true }, [], undefined);
  return { width, height, scale: 1, chromaAcross: 1, chromaDown: 1, bitDepth: 8, planeCount: 3, sideData, bands };
}

async function planesOf(sample: VideoSample, media: OpenMedia): Promise<Planes> {
  const frame = sample.toVideoFrame();
  sample.close();
  try {
    return PLANAR.test(frame.format ?? '') ? await planarPlanes(frame, media) : drawnPlanes(frame);
  } finally {
    frame.close();
  }
}

export async function openBrowserSource({ media, from, to, report }: Job, viewpoint: Viewpoint): Promise<FrameSource> {
  const frames = await BrowserFrames.open(media);
  const { video } = media;
  let isDamaged = false;
  try {
    const sample = await frames.frame(from);
    if (!sample) throw new ApvError('corrupt', `The browser cannot decode frame ${from}.`);
    const first = await planesOf(sample, media);
    return {
      natural: naturalSize(viewpoint, { ...first, video, sideData: video.sideData }),
      sideData: first.sideData,
      get isDamaged(): boolean {
        return isDamaged;
      },
      async *frames(): AsyncGenerator<SourceFrame> {
        let index = from;
        for await (const next of frames.range(from, to)) {
          const planes = next ? await planesOf(next, media) : undefined;
          if (!planes) report('A frame that cannot be decoded repeats the one before.');
          isDamaged ||= !planes;
          const decoded = planes && {
            planes,
            geometry: geometryOf(viewpoint, { ...planes, video, sideData: video.sideData }),
          };
          const timestamp = media.timeOf(index);
          yield { index, timestamp, duration: media.timeOf(++index) - timestamp, decode: async () => decoded };
        }
      },
      close: () => frames.close(),
    };
  } catch (error) {
    frames.close();
    throw error;
  }
}
