// The shader's defines and uniforms for one layer.
import { type Rectangle, subsampling } from '../bitstream/frame-header.js';
import { HLG, ICTCP } from '../color/code-points.js';
import { FALSE_COLOR_ZONES } from '../color/false-color.js';
import { domainOf } from '../color/lut.js';
import { type Matrix3, multiply, transpose } from '../color/matrix3.js';
import { mapsTones } from '../color/picture-rule.js';
import { convertPrimaries, rgbToXyz } from '../color/primaries.js';
import { LMS_TO_BT2020, lumaWeights, rangeTransform, signalTransform } from '../color/signal.js';
import { isDisplayReferred, isHdr, linearToSrgb, WHITE_NITS } from '../color/transfer.js';
import type { DecodedFrame } from '../decoder/frame.js';
import type { Size } from './placement.js';
import type { Defines, Uniforms } from './program.js';
import type { ExtendedRange, Layer, Look, View } from './scene.js';
import { canvasToDirection, faceArea, wholeSphere } from './sphere.js';
import { TABLE_STEPS } from './tables.js';

const GROUP_TAPS: number = 4;
const MAX_TAPS: number = 96;

export interface Shading {
  defines: Defines;
  uniforms: Uniforms;
}

function columns(matrix: Matrix3): number[] {
  const [a, b, c] = transpose(matrix);
  return [...a, ...b, ...c];
}

export function viewShading(view: View, canvas: Size): Shading {
  const { area } = view;
  const wholeArea = [area.x, area.y, area.x + area.width, area.y + area.height];
  // A fragment's y counts up from the bottom.
  const toCanvas: Matrix3 = [
    [1 / canvas.width, 0, 0],
    [0, -1 / canvas.height, 1],
    [0, 0, 1],
  ];
  const from = (toSource: Matrix3): Uniforms => ({
    wholeArea,
    fragmentToSource: columns(multiply(toSource, toCanvas)),
  });
  if (view.kind === 'flat') {
    const [a, b, c, d, e, f] = view.toCoded;
    return {
      defines: { HARD_EDGES: view.hardEdges },
      uniforms: from([
        [a, c, e],
        [b, d, f],
        [0, 0, 1],
      ]),
    };
  }
  const cube = view.mapping.projection === 'cubemap';
  const { x, y, width, height } = cube ? faceArea(view, 0) : wholeSphere(view);
  return {
    defines: { CUBEMAP: cube, EQUIRECTANGULAR: !cube, WRAPS: !cube && width === area.width },
    uniforms: { ...from(canvasToDirection(view)), projected: [x, y, width, height] },
  };
}

/** Whether, along a coded axis, each pixel of the canvas falls on the middle of a sample that is `step` coded pixels wide. */
export type Alignment = (axis: number, step: number) => boolean;

/**
 * How a plane's samples lie in the picture, and the filter over them. `stretch` is the picture's size over the
 * plane's own frame, which differs for an alpha frame.
 */
export function gridShading(
  name: string,
  frame: DecodedFrame,
  plane: number,
  window: Rectangle,
  density: number[],
  stretch: number[],
  aligned: Alignment,
): Shading {
  const { header, scale } = frame.picture;
  const spacing = [subsampling(header, plane), 1];
  const step = spacing.map((pixels, axis) => pixels * scale * stretch[axis]);
  const radius = step.map((pixels, axis) => Math.min(MAX_TAPS / 2, Math.max(1, density[axis] / pixels)));
  const taps = radius.map((samples, axis) =>
    spacing[axis] === 1 && aligned(axis, step[axis]) ? 1 : Math.ceil(2 * samples - 0.01),
  );
  const groups = taps.map((count) => Math.ceil(count / GROUP_TAPS));
  const shape = [...taps.map((count, axis) => Math.ceil(count / groups[axis])), Number(Math.max(...groups) > 1)];
  return {
    defines: { [`${name.toUpperCase()}_SHAPE`]: `ivec3(${shape.join()})` },
    uniforms: {
      [`${name}Grid`]: [
        ...step.map((pixels) => 1 / pixels),
        // Chroma sits on the even columns, and a reduced sample in the middle of those that it stands for.
        ...spacing.map((pixels, axis) => ((pixels * (scale - 1)) / 2 + 0.5) * stretch[axis]),
        ...radius,
        ...groups,
        1 / window.width,
        1 / window.height,
        (0.5 - window.x) / window.width,
        (0.5 - window.y) / window.height,
      ],
    },
  };
}

/** Y, Cb, Cr or alpha as grey: the weights of the four samples, and an offset. */
function planeShading({ frame, color }: Layer, channel: Look['channel']): Uniforms {
  if (channel === 'a') return { planeChoice: [0, 0, 0, 1], planeOffset: 0 };
  const plane = ['y', 'cb', 'cr'].indexOf(channel);
  if (plane >= frame.planeCount) return { planeChoice: [0, 0, 0, 0], planeOffset: 0.5 };
  if (color.matrix !== 0 || frame.planeCount === 1) {
    const { matrix, offset } = rangeTransform(color, frame.bitDepth);
    return { planeChoice: [...matrix[plane], 0], planeOffset: offset[plane] + (plane > 0 ? 0.5 : 0) };
  }
  // An RGB picture has no such planes, so they are derived.
  const { matrix, offset } = signalTransform(color, frame.bitDepth, frame.planeCount);
  const luma = lumaWeights(color);
  const own = plane === 1 ? 2 : 0;
  const weights = plane === 0 ? luma : luma.map((weight, i) => (Number(i === own) - weight) / (2 - 2 * luma[own]));
  const weigh = (values: number[]): number => values.reduce((sum, value, i) => sum + value * weights[i], 0);
  return { planeChoice: [...transpose(matrix).map(weigh), 0], planeOffset: weigh(offset) + (plane > 0 ? 0.5 : 0) };
}

export function colorShading(layer: Layer, look: Look, displayPrimaries: number): Shading {
  const { frame, color } = layer;
  const alpha = layer.alpha ?? (frame.planeCount === 4 ? frame : undefined);
  const signal = signalTransform(color, frame.bitDepth, frame.planeCount);
  const rgbChannel = ['r', 'g', 'b'].indexOf(look.channel);
  const showsPlane = look.channel !== 'rgb' && rgbChannel < 0;
  return {
    defines: {
      TABLE_STEPS: `${TABLE_STEPS}.0`,
      UNCHANGED:
        isDisplayReferred(color.transfer) &&
        color.primaries === displayPrimaries &&
        color.matrix !== ICTCP &&
        look.exposure === 0,
      ICTCP: color.matrix === ICTCP && frame.planeCount > 1,
      HLG: color.transfer === HLG,
      TONE_MAP: mapsTones(color),
      LUT: !!look.lut,
      CHANNEL: rgbChannel >= 0 && rgbChannel,
      PLANE: showsPlane,
      FALSE_COLOR: look.falseColor && FALSE_COLOR_ZONES.length,
      MARK_CLIPPED: look.markClipped,
      MARK_GAMUT: look.markOutOfGamut,
      CHECKERBOARD: look.checkerboard && !!alpha,
    },
    uniforms: {
      toSignal: signal.matrix.flatMap((row, i) => [...row, signal.offset[i]]),
      alphaRange: alpha ? [1 / (2 ** alpha.bitDepth - 1), 0] : [0, 1],
      toDisplayPrimaries: columns(convertPrimaries(color.primaries, displayPrimaries)),
      fromLms: columns(LMS_TO_BT2020),
      peak: color.peak,
      exposure: 2 ** look.exposure,
      clipLevel: (mapsTones(color) ? color.peak : WHITE_NITS) * 1.005,
      ...(look.falseColor && {
        luminanceWeights: rgbToXyz(color.primaries)[1],
        zones: FALSE_COLOR_ZONES.flatMap(({ below, color: rgb }) => [
          ...rgb.map((value) => value / 255),
          Math.min(below, 1e9),
        ]),
      }),
      ...(look.lut && { lutMin: domainOf(look.lut).min, lutMax: domainOf(look.lut).max }),
      ...(showsPlane && planeShading(layer, look.channel)),
    },
  };
}

/** The largest signal on an HDR canvas. */
export function ceilingOf({ peak }: ExtendedRange): number {
  return linearToSrgb(peak / WHITE_NITS);
}

export function rangeShading({ color }: Layer, range: ExtendedRange, lowBits: boolean): Shading {
  const peak = isHdr(color.transfer) ? range.peak : WHITE_NITS;
  const uniforms = { headroom: peak / WHITE_NITS, ceiling: ceilingOf(range), lowBits: Number(lowBits) };
  return {
    defines: { EXTENDED: true, PACKED: range.packed },
    uniforms: { ...uniforms, ...(!mapsTones(color) && { clipLevel: peak * 1.005 }) },
  };
}
