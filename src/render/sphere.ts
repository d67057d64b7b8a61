// The 360 view: which part of the coded picture each direction shows. +X is right, +Y up and -Z forward.
import type { Rectangle } from '../bitstream/frame-header.js';
import { clamp } from '../base/clamp.js';
import { apply, diagonal, multiply, transpose, type Matrix3, type Vector3 } from '../color/matrix3.js';
import { NO_BOUNDS } from '../container/spherical.js';
import { transformPoint } from './placement.js';
import type { SphereView, View } from './scene.js';

const RADIANS: number = Math.PI / 180;
/** Degrees around the view that are decoded too, so that a turn needs no new frame at once. */
const MARGIN: number = 4;
/** The view is cut into this many cells each way to find what it shows. */
const CELLS: number = 12;

/** Right-handed, about the axis of this index. */
function rotation(axis: number, degrees: number): Matrix3 {
  const cos = Math.cos(degrees * RADIANS);
  const sin = Math.sin(degrees * RADIANS);
  const u = (axis + 1) % 3;
  const v = (axis + 2) % 3;
  const matrix = diagonal([1, 1, 1]);
  matrix[u][u] = cos;
  matrix[u][v] = -sin;
  matrix[v][u] = sin;
  matrix[v][v] = cos;
  return matrix;
}

function halfTangents({ fov, aspect }: SphereView): [number, number] {
  const across = Math.tan((fov / 2) * RADIANS);
  return [across, across / aspect];
}

/**
 * From a point (x, y, 1) of the canvas, 0 to 1 each way, to a direction in the coded picture's own axes.
 * The signs of the file's pose follow Google's Spherical Video V2, for MP4 and Matroska alike.
 */
export function canvasToDirection(view: SphereView, margin: number = 0): Matrix3 {
  const { mapping } = view;
  const [across, up] = halfTangents(view).map((tangent) =>
    Math.tan(Math.min(Math.atan(tangent) + margin * RADIANS, 1.56)),
  );
  const pose = multiply(rotation(1, mapping.yaw), rotation(0, mapping.pitch), rotation(2, mapping.roll));
  return multiply(transpose(pose), rotation(1, -view.yaw), rotation(0, view.pitch), [
    [2 * across, 0, -across],
    [0, -2 * up, up],
    [0, 0, -1],
  ]);
}

/** The coded rectangle that a whole equirectangular picture would fill. */
export function wholeSphere({ area, mapping }: SphereView): Rectangle {
  const { top, bottom, left, right } = mapping.bounds ?? NO_BOUNDS;
  const width = area.width / (1 - left - right);
  const height = area.height / (1 - top - bottom);
  return { x: area.x - left * width, y: area.y - top * height, width, height };
}

/** Faces run right, left, up, down, front, back, three to a row. */
export function faceArea({ area, mapping }: SphereView, face: number): Rectangle {
  const width = area.width / 3;
  const height = area.height / 2;
  const padding = Math.min(mapping.padding ?? 0, (Math.min(width, height) - 1) / 2);
  const x = area.x + (face % 3) * width;
  const y = area.y + Math.floor(face / 3) * height;
  return { x: x + padding, y: y + padding, width: width - 2 * padding, height: height - 2 * padding };
}

/** A direction as seen from a face: rightwards, upwards, and towards it. */
function facing([x, y, z]: Vector3, face: number): Vector3 {
  const faces: Vector3[] = [
    [z, y, x],
    [-z, y, -x],
    [x, z, y],
    [x, -z, -y],
    [x, y, -z],
    [-x, y, z],
  ];
  return faces[face];
}

function onFace(view: SphereView, direction: Vector3, face: number): [number, number] {
  const [a, b, depth] = facing(direction, face);
  const { x, y, width, height } = faceArea(view, face);
  const reach = Math.max(depth, 1e-9);
  return [x + width * clamp((1 + a / reach) / 2), y + height * clamp((1 - b / reach) / 2)];
}

function faceOf(direction: Vector3): number {
  const depths = [0, 1, 2, 3, 4, 5].map((face) => facing(direction, face)[2]);
  return depths.indexOf(Math.max(...depths));
}

/** As locate.glsl does. */
export function directionToCoded(view: SphereView, direction: Vector3): [number, number] {
  if (view.mapping.projection === 'cubemap') return onFace(view, direction, faceOf(direction));
  const [x, y, z] = direction;
  const whole = wholeSphere(view);
  return [
    whole.x + whole.width * (0.5 + Math.atan2(x, -z) / (2 * Math.PI)),
    whole.y + whole.height * (0.5 - Math.atan2(y, Math.hypot(x, z)) / Math.PI),
  ];
}

/** Coded pixels to a pixel at the middle of a canvas of this width. */
export function sphereDensity(view: SphereView, canvasWidth: number): [number, number] {
  const cube = view.mapping.projection === 'cubemap';
  const { width, height } = cube ? faceArea(view, 0) : wholeSphere(view);
  const radiansPerPixel = (2 * halfTangents(view)[0]) / canvasWidth;
  return [(width / (cube ? 2 : 2 * Math.PI)) * radiansPerPixel, (height / (cube ? 2 : Math.PI)) * radiansPerPixel];
}

function bounding(points: [number, number][], margin: number): Rectangle {
  const xs = points.map(([x]) => x);
  const ys = points.map(([, y]) => y);
  const x = Math.min(...xs) - margin;
  const y = Math.min(...ys) - margin;
  return { x, y, width: Math.max(...xs) + margin - x, height: Math.max(...ys) + margin - y };
}

function cubeCell(view: SphereView, corners: Vector3[], margin: number): Rectangle[] {
  const faces = new Set(corners.map(faceOf));
  // A cell that spans two faces may cut the corner of a third.
  const near = (face: number): boolean =>
    faces.size > 1 && corners.some((corner) => facing(corner, face)[2] > 0.4 * Math.hypot(...corner));
  return [0, 1, 2, 3, 4, 5]
    .filter((face) => faces.has(face) || near(face))
    .map((face) =>
      bounding(
        corners.map((corner) => onFace(view, corner, face)),
        margin,
      ),
    );
}

function equirectangularCell(view: SphereView, corners: Vector3[], margin: number): Rectangle[] {
  const whole = wholeSphere(view);
  const points = corners.map((corner) => directionToCoded(view, corner));
  const unwrapped = points.map(([x, y]): [number, number] => [
    x - Math.round((x - points[0][0]) / whole.width) * whole.width,
    y,
  ]);
  const cell = bounding(unwrapped, margin);
  // A cell this wide lies at a pole or around it.
  if (cell.width > whole.width / 6) {
    const pole = corners[0][1] > 0 ? whole.y : whole.y + whole.height;
    return [{ ...bounding([...points, [0, pole]], margin), x: whole.x, width: whole.width }];
  }
  // An edge between two corners bows towards the pole, by no more than this.
  const bow = (whole.height * (cell.width / whole.width) ** 2 * Math.PI) / 4;
  return [-whole.width, 0, whole.width].map((shift) => ({
    ...cell,
    x: cell.x + shift,
    y: cell.y - bow,
    height: cell.height + 2 * bow,
  }));
}

/** Rectangles of the coded picture that hold all that the view shows, `reach` coded pixels wider for the filter. */
export function sphereRegion(view: SphereView, reach: number, withMargin: boolean): Rectangle[] {
  const matrix = canvasToDirection(view, withMargin ? MARGIN : 0);
  const cellOf = view.mapping.projection === 'cubemap' ? cubeCell : equirectangularCell;
  const region: Rectangle[] = [];
  for (let row = 0; row < CELLS; row++) {
    for (let column = 0; column < CELLS; column++) {
      const corners = [0, 1, 2, 3].map((i) => apply(matrix, [(column + (i & 1)) / CELLS, (row + (i >> 1)) / CELLS, 1]));
      region.push(...cellOf(view, corners, reach));
    }
  }
  const { area } = view;
  return region.filter(({ x, width }) => x < area.x + area.width && x + width > area.x);
}

/** The place in the coded picture that shows at a point of the box, which counts from 0 to 1 each way. */
export function codedAt(view: View, u: number, v: number): [number, number] {
  return view.kind === 'flat'
    ? transformPoint(view.toCoded, u, v)
    : directionToCoded(view, apply(canvasToDirection(view), [u, v, 1]));
}
