// One pixel, from its coded samples to the value on screen.
import { subsampling } from '../../bitstream/frame-header.js';
import { BT709 } from '../../color/code-points.js';
import { applyLut } from '../../color/lut.js';
import { dot, map3, type Vector3 } from '../../color/matrix3.js';
import { toDisplayNits, toneCurveOf, toNits } from '../../color/picture-rule.js';
import { convertPrimaries, rgbToXyz } from '../../color/primaries.js';
import { signalTransform, toSignal } from '../../color/signal.js';
import { isHdr, linearToSrgb, srgbToLinear, WHITE_NITS } from '../../color/transfer.js';
import type { Scene } from '../../render/scene.js';
import type { FrameSet } from './frame-set.js';
import type { VideoOutput } from './video-output.js';

/** What `probe` finds at a pixel. */
export interface Probe {
  /** The pixel's column in the coded picture. */
  x: number;
  /** The pixel's row in the coded picture. */
  y: number;
  /** The frame that was read. */
  frame: number;
  /** The exact value in each plane. In 4:2:2, two columns share their chroma. */
  samples: number[];
  /** Whether film grain was added to them. */
  filmGrain: boolean;
  /** R′G′B′, nominally from 0 to 1. */
  signal: [number, number, number];
  /** Red, green and blue light in the source's primaries. SDR white counts as 203. */
  nits: [number, number, number];
  /** In nits. */
  luminance: number;
  /** sRGB from 0 to 255, after exposure and the tone map or the LUT. */
  display: [number, number, number];
  /** The pixel as light, in BT.709's primaries, on the output in use: up to 203 nits in SDR, and to the display's peak in HDR. */
  displayNits: [number, number, number];
}

export function probeFrame(index: number, { main, look, extended }: Scene, x: number, y: number): Probe {
  const { frame } = main;
  const { header } = frame.picture;
  if (!(x >= 0 && y >= 0 && x < header.width && y < header.height)) {
    throw new RangeError(`(${x}, ${y}) lies outside the coded picture, which is ${header.width}x${header.height}.`);
  }
  x = Math.floor(x);
  y = Math.floor(y);
  const at = (plane: number, column: number): number =>
    frame.copySamples(plane, { x: Math.min(column, frame.planeWidth(plane) - 1), y, width: 1, height: 1 })[0];
  const planes = Array.from({ length: frame.planeCount }, (_, plane) => x / subsampling(header, plane));
  const samples = planes.map((column, plane) => at(plane, Math.floor(column)));
  const upsampled = map3([0, 0, 0], (_, plane) =>
    plane < planes.length ? (samples[plane] + at(plane, Math.ceil(planes[plane]))) / 2 : 0,
  );

  const { color } = main;
  const signal = toSignal(signalTransform(color, frame.bitDepth, frame.planeCount), upsampled);
  const nits = toNits(color, signal);
  const gain = 2 ** look.exposure;
  const lightFor = (peak: number): Vector3 =>
    look.lut
      ? map3(applyLut(look.lut, signal), (value) => WHITE_NITS * srgbToLinear(Math.min(1, value * gain ** (1 / 2.2))))
      : toDisplayNits(
          map3(nits, (value) => value * gain),
          toneCurveOf(color, peak),
          convertPrimaries(color.primaries, BT709),
          peak,
        );
  const luminance = dot(rgbToXyz(color.primaries)[1], nits);
  return {
    x,
    y,
    frame: index,
    samples,
    filmGrain: frame.filmGrain,
    signal,
    nits,
    luminance,
    display: map3(lightFor(WHITE_NITS), (value) => Math.round(255 * linearToSrgb(value / WHITE_NITS))),
    displayNits: lightFor((isHdr(color.transfer) && extended?.peak) || WHITE_NITS),
  };
}

/** The frames have the pixel at full size. */
export function probePixel(output: VideoOutput, frameSet: FrameSet, x: number, y: number): Probe {
  const scene = output.sceneFor(frameSet, { ...output.box, width: 1, height: 1 }, output.viewpoint, false);
  if (!scene) throw frameSet.error ?? new DOMException('There is no picture to probe.', 'InvalidStateError');
  return probeFrame(frameSet.index, { ...scene, extended: output.extended }, x, y);
}
