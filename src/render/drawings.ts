// The markers' drawings on a 2D canvas: on screen, in a still and in a copy alike.
import { getStroke } from 'perfect-freehand';
import type { Rectangle } from '../bitstream/frame-header.js';
import { type FullMarker, type MarkerColor, markersAt, type Shape } from '../review/marker.js';
import type { Size } from './placement.js';

// As shares of the picture's shorter side.
const LINE_WIDTH: number = 0.007;
const ARROW_HEAD: number = 0.04;
const TEXT_SIZE: number = 0.05;
/** Text has at least this share of the picture's width. */
const MIN_TEXT_WIDTH: number = 0.4;
const LINE_HEIGHT: number = 1.2;

export const MARKER_INKS: Readonly<Record<MarkerColor, string>> = {
  red: '#ff4545',
  green: '#3ddc68',
  blue: '#4d8dff',
  cyan: '#2fdcec',
  magenta: '#f25cf0',
  yellow: '#ffd93b',
};

type Context = CanvasRenderingContext2D;

function pointsOf({ points }: Shape, { x, y, width, height }: Rectangle): number[][] {
  return points.map(([u, v]) => [x + u * width, y + v * height]);
}

/** Returns the size of the letters. */
function setFont(context: Context, { width, height }: Size): number {
  const size = TEXT_SIZE * Math.min(width, height);
  Object.assign(context, { font: `600 ${size}px system-ui, sans-serif`, textBaseline: 'top' });
  return size;
}

/** Breaks a text into lines that end inside the picture. Near the right edge it moves left instead. */
function layOutText(context: Context, shape: Shape, place: Rectangle): Rectangle & { lines: string[]; size: number } {
  const size = setFont(context, place);
  const [[left, top]] = pointsOf(shape, place);
  const right = place.x + place.width - size / 4;
  const room = Math.max(right - left, MIN_TEXT_WIDTH * place.width);
  const widthOf = (text: string): number => context.measureText(text.trimEnd()).width;
  const lines = (shape.text ?? '').split('\n').flatMap((paragraph) => {
    const broken = [''];
    // A word that is wider than a line is broken between its letters, as is text without spaces.
    const words = paragraph.split(/(?<= )/).flatMap((word) => (widthOf(word) > room ? [...word] : word));
    for (const word of words) {
      if (broken.at(-1) && widthOf(broken.at(-1)! + word) > room) broken.push(word);
      else broken[broken.length - 1] += word;
    }
    return broken;
  });
  const width = lines.reduce((most, line) => Math.max(most, widthOf(line)), size);
  const height = size * LINE_HEIGHT * lines.length;
  const y = Math.max(place.y, Math.min(top, place.y + place.height - height));
  return { x: Math.min(left, right - width), y, width, height, lines, size };
}

/** In the canvas's pixels. `place` is the picture's. */
export function boundsOf(context: Context, shape: Shape, place: Rectangle): Rectangle {
  const points = pointsOf(shape, place);
  if (shape.kind === 'text') return layOutText(context, shape, place);
  const [[x, y], [right, bottom]] = [Math.min, Math.max].map((pick) =>
    points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])]),
  );
  return { x, y, width: right - x, height: bottom - y };
}

function paintShape(context: Context, shape: Shape, place: Rectangle): void {
  const unit = Math.min(place.width, place.height);
  const points = pointsOf(shape, place);
  const [startX, startY] = points[0];
  const [endX, endY] = points.at(-1)!;
  const { x, y, width, height } = boundsOf(context, shape, place);
  context.lineWidth = Math.max(2, LINE_WIDTH * unit);
  context.beginPath();
  if (shape.kind === 'text') {
    const { size, lines } = layOutText(context, shape, place);
    Object.assign(context, { strokeStyle: 'rgb(0 0 0 / 0.7)', lineWidth: size / 6 });
    for (const [i, line] of lines.entries())
      for (const paint of ['strokeText', 'fillText'] as const) context[paint](line, x, y + i * size * LINE_HEIGHT);
  } else if (shape.kind === 'pen') {
    // Without streamlining, the stroke passes through its points.
    const outline = getStroke(points, { size: context.lineWidth, thinning: 0, streamline: 0, last: true });
    for (const [across, down] of outline) context.lineTo(across, down);
    context.fill();
  } else {
    if (shape.kind === 'rect') context.rect(x, y, width, height);
    else if (shape.kind === 'ellipse')
      context.ellipse(x + width / 2, y + height / 2, width / 2, height / 2, 0, 0, 2 * Math.PI);
    else {
      const back = Math.atan2(startY - endY, startX - endX);
      const head = Math.min(ARROW_HEAD * unit, Math.hypot(width, height) / 2);
      for (const [turn, length] of [
        [0, Math.hypot(endX - startX, endY - startY)],
        [-0.45, head],
        [0.45, head],
      ]) {
        context.moveTo(endX, endY);
        context.lineTo(endX + length * Math.cos(back + turn), endY + length * Math.sin(back + turn));
      }
    }
    context.stroke();
  }
}

export function paintDrawings(
  context: Context,
  markers: readonly Pick<FullMarker, 'shapes' | 'color'>[],
  place: Rectangle,
): void {
  context.lineCap = context.lineJoin = 'round';
  for (const { shapes, color } of markers)
    for (const shape of shapes ?? []) {
      // A canvas ignores what is no colour, and keeps the marker's.
      for (const ink of [MARKER_INKS[color ?? 'red'], shape.color ?? '']) context.strokeStyle = context.fillStyle = ink;
      paintShape(context, shape, place);
    }
}

/** A copy of an upright picture with the drawings of its frame, or the picture itself where there are none. */
export function withDrawings(
  picture: HTMLCanvasElement,
  markers: readonly FullMarker[],
  index: number,
): HTMLCanvasElement {
  const drawn = markersAt(markers, index).filter(({ shapes }) => shapes?.length);
  if (drawn.length === 0) return picture;
  const { width, height } = picture;
  const context = Object.assign(document.createElement('canvas'), { width, height }).getContext('2d')!;
  context.drawImage(picture, 0, 0);
  paintDrawings(context, drawn, { x: 0, y: 0, width, height });
  return context.canvas;
}
