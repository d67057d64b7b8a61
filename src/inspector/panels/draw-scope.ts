// A scope's counts as a picture, with its scale.
import { rangeTransform, lumaWeights } from '../../color/signal.js';
import { isHdr, WHITE_NITS } from '../../color/transfer.js';
import { CELLS, nitsPosition, VECTOR_REACH, type ScopeData } from '../analysis/scope-data.js';
import { prepareCanvas } from '../widgets.js';

const TINTS: readonly number[][] = [
  [255, 96, 96],
  [96, 235, 120],
  [104, 150, 255],
  [225, 235, 240],
];
const GRID: string = 'rgb(255 255 255 / 0.17)';
const LABEL: string = '#aab0b9';
const MARGIN: number = 10;
const AXIS: number = 38;
const TARGETS: Readonly<Record<string, number[]>> = {
  R: [1, 0, 0],
  Mg: [1, 0, 1],
  B: [0, 0, 1],
  Cy: [0, 1, 1],
  G: [0, 1, 0],
  Yl: [1, 1, 0],
};
/** The line on which skin of every tone lies, in degrees from the Cb axis. */
const SKIN_ANGLE: number = 123;

type Context = CanvasRenderingContext2D;

/** Positions from 0 to 1, with their labels. */
function ticks({ unit, color, bitDepth }: ScopeData): [number, string][] {
  const levels = isHdr(color.transfer) ? [0, 1, 10, WHITE_NITS, 1000, 10000] : [0, 1, 10, 50, 100, WHITE_NITS];
  if (unit === 'nits') return levels.map((nits) => [nitsPosition(nits, color.transfer), String(nits)]);
  const { matrix, offset } = rangeTransform(color, bitDepth);
  return [0, 0.25, 0.5, 0.75, 1]
    .map((signal) => Math.round((signal - offset[0]) / matrix[0][0]))
    .map((code) => [code / 2 ** bitDepth, String(code)]);
}

function line(context: Context, x0: number, y0: number, x1: number, y1: number): void {
  context.beginPath();
  context.moveTo(x0, y0);
  context.lineTo(x1, y1);
  context.stroke();
}

/** Denser cells are brighter, and a single pixel still shows. */
function trace({ counts, columns, kind, pixels }: ScopeData): OffscreenCanvas {
  const image = new ImageData(columns, CELLS);
  const faintest = kind === 'vectorscope' ? 12 : 44;
  const typical = Math.max(
    1,
    kind === 'vectorscope' ? pixels / 100 : pixels / (kind === 'parade' ? columns / 3 : columns) / 40,
  );
  for (let at = 0; at < counts.length; at++) {
    if (counts[at] === 0) continue;
    const row = (at / columns) | 0;
    const column = at % columns;
    const tint = TINTS[kind === 'parade' ? ((3 * column) / columns) | 0 : 3];
    const to = 4 * ((CELLS - 1 - row) * columns + column);
    for (let i = 0; i < 3; i++) image.data[to + i] = tint[i];
    image.data[to + 3] = faintest + (255 - faintest) * Math.sqrt(counts[at] / (counts[at] + typical));
  }
  const canvas = new OffscreenCanvas(columns, CELLS);
  canvas.getContext('2d')!.putImageData(image, 0, 0);
  return canvas;
}

function drawWaveform(context: Context, data: ScopeData, width: number, height: number): void {
  const span = height - 2 * MARGIN;
  context.textAlign = 'right';
  for (const [position, label] of ticks(data)) {
    const y = Math.round(MARGIN + (1 - position) * span) + 0.5;
    line(context, AXIS, y, width - MARGIN, y);
    context.fillText(label, AXIS - 4, y);
  }
  context.drawImage(trace(data), AXIS, MARGIN, width - AXIS - MARGIN, span);
}

function drawHistogram(context: Context, data: ScopeData, width: number, height: number): void {
  const left = 2 * MARGIN;
  const span = width - 4 * MARGIN;
  const floor = height - 2 * MARGIN;
  context.textAlign = 'center';
  for (const [position, label] of ticks(data)) {
    const x = Math.round(left + position * span) + 0.5;
    line(context, x, MARGIN, x, floor);
    context.fillText(label, x, floor + MARGIN);
  }
  const most = data.counts.reduce((largest, count) => Math.max(largest, count), 1);
  context.globalCompositeOperation = 'lighter';
  TINTS.forEach((tint, channel) => {
    context.beginPath();
    context.moveTo(left, floor);
    for (let i = 0; i < CELLS; i++) {
      const y = floor - Math.sqrt(data.counts[i * data.columns + channel] / most) * (floor - MARGIN);
      context.lineTo(left + (i / CELLS) * span, y);
      context.lineTo(left + ((i + 1) / CELLS) * span, y);
    }
    context.lineTo(left + span, floor);
    context.fillStyle = context.strokeStyle = `rgb(${tint.join(' ')} / ${channel < 3 ? 0.42 : 0.8})`;
    context[channel < 3 ? 'fill' : 'stroke']();
  });
}

function drawVectorscope(context: Context, data: ScopeData, width: number, height: number): void {
  const radius = Math.min(width, height) / 2 - 4;
  const scale = radius / VECTOR_REACH;
  context.translate(width / 2, height / 2);
  context.beginPath();
  context.arc(0, 0, radius, 0, 2 * Math.PI);
  context.stroke();
  line(context, -radius, 0, radius, 0);
  line(context, 0, -radius, 0, radius);
  line(
    context,
    0,
    0,
    radius * Math.cos((SKIN_ANGLE * Math.PI) / 180),
    -radius * Math.sin((SKIN_ANGLE * Math.PI) / 180),
  );
  const [kr, kg, kb] = lumaWeights(data.color);
  context.textAlign = 'center';
  context.strokeStyle = LABEL;
  // The boxes are where 75% colour bars fall.
  for (const [name, [r, g, b]] of Object.entries(TARGETS)) {
    const luma = kr * r + kg * g + kb * b;
    const [x, y] = [(b - luma) / (2 - 2 * kb), (luma - r) / (2 - 2 * kr)].map(
      (difference) => 0.75 * difference * scale,
    );
    context.strokeRect(x - 4, y - 4, 8, 8);
    context.fillText(name, x * 1.2, y * 1.2);
  }
  // A flat colour is a single cell, which would be too small to see.
  const image = trace(data);
  for (const dx of [-0.5, 0.5])
    for (const dy of [-0.5, 0.5]) context.drawImage(image, dx - radius, dy - radius, 2 * radius, 2 * radius);
}

export function drawScope(canvas: HTMLCanvasElement, data: ScopeData): void {
  const { context, width, height } = prepareCanvas(canvas);
  if (width < AXIS) return;
  Object.assign(context, { strokeStyle: GRID, fillStyle: LABEL, textBaseline: 'middle' });
  const draw = { histogram: drawHistogram, waveform: drawWaveform, parade: drawWaveform, vectorscope: drawVectorscope }[
    data.kind
  ];
  draw(context, data, width, height);
}
