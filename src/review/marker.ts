// What is noted about a clip: a range, and markers with their drawings. The checks name the field that is wrong.

/** Frames, both included. */
export interface FrameRange {
  /** The first frame, counted from 0. */
  from: number;
  /** The last frame. */
  to: number;
}

/** A named part of a clip. Further fields of your own are kept. */
export interface Subclip extends FrameRange {
  /** The name that timelines and exports give it. */
  name: string;
}

export const MARKER_COLORS = ['red', 'green', 'blue', 'cyan', 'magenta', 'yellow'] as const;
export const SHAPE_KINDS = ['pen', 'arrow', 'rect', 'ellipse', 'text'] as const;

/** The colours that all editors' markers have. */
export type MarkerColor = 'red' | 'green' | 'blue' | 'cyan' | 'magenta' | 'yellow';

/** A drawing on a marker's frames. */
export interface Shape {
  /** What is drawn through the points. */
  kind: 'pen' | 'arrow' | 'rect' | 'ellipse' | 'text';
  /** From 0 to 1 across the upright picture: a stroke's path, an arrow's tail and tip, two corners, or a text's top left. */
  points: [x: number, y: number][];
  /** A CSS colour. */
  color?: string;
  /** The words of a shape of the kind `text`. */
  text?: string;
}

/** A note on one or more frames. Further fields of your own are kept. */
export interface Marker {
  /** Identifies the marker. The player makes one if it is left out. */
  id?: string | number;
  /** The frame that the marker starts on, counted from 0. */
  frame: number;
  /** In frames; 1 by default. */
  duration?: number;
  /** The note. It is shown as text, never as markup. */
  text?: string;
  /** The marker's colour on the scrub bar. */
  color?: MarkerColor;
  /** Who wrote the note. */
  author?: string;
  /** The drawings on the marker's frames. */
  shapes?: Shape[];
}

/** A marker as the player and `readNotes` give it. */
export interface FullMarker extends Marker {
  /** Identifies the marker through all edits. */
  id: string | number;
  /** The length in frames. */
  duration: number;
}

function expect(holds: unknown, name: string, what: string): void {
  if (!holds) throw new TypeError(`\`${name}\` must be ${what}.`);
}

const isWhole = (value: unknown, least: number): boolean => Number.isSafeInteger(value) && (value as number) >= least;
const isText = (value: unknown): boolean => value === undefined || value === null || typeof value === 'string';

export function checkFrameRange(range: FrameRange | null | undefined): FrameRange | null {
  if (range === null || range === undefined) return null;
  const { from, to } = range;
  expect(isWhole(from, 0) && isWhole(to, from), 'range', 'null, or { from, to } in whole frames with 0 <= from <= to');
  return { from, to };
}

export function checkSubclips(subclips: readonly Subclip[]): Subclip[] {
  expect(Array.isArray(subclips), 'subclips', 'an array');
  return Array.from(subclips, (subclip, i) => {
    const { name, from, to } = Object(subclip) as Subclip;
    expect(typeof name === 'string', `subclips[${i}].name`, 'text');
    expect(
      isWhole(from, 0) && isWhole(to, from),
      `subclips[${i}]`,
      '{ name, from, to } in whole frames with 0 <= from <= to',
    );
    return { ...subclip };
  });
}

function checkShape(shape: Shape, name: string): Shape {
  const { kind, points, color, text } = Object(shape) as Shape;
  const isPoint = (point: unknown): boolean =>
    Array.isArray(point) && Number.isFinite(point[0]) && Number.isFinite(point[1]);
  expect(SHAPE_KINDS.includes(kind), `${name}.kind`, `one of ${SHAPE_KINDS.join(', ')}`);
  expect(Array.isArray(points) && points.length > 0 && points.every(isPoint), `${name}.points`, 'a list of [x, y]');
  expect(isText(color), `${name}.color`, 'text');
  expect(isText(text), `${name}.text`, 'text');
  return { ...shape, points: points.map(([x, y]) => [x, y]) };
}

export function newMarkerId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(2)), (part) => part.toString(36)).join('');
}

/** Copies, each with an `id` and a `duration`. */
export function checkMarkers(markers: readonly Marker[]): FullMarker[] {
  expect(Array.isArray(markers), 'markers', 'an array');
  return Array.from(markers, (marker, i) => {
    const name = `markers[${i}]`;
    const { id, frame, duration, text, color, author, shapes } = Object(marker) as Marker;
    expect(isWhole(frame, 0), `${name}.frame`, 'a whole number from 0');
    expect(isWhole(duration ?? 1, 1), `${name}.duration`, 'a whole number from 1');
    expect(isText(id) || typeof id === 'number', `${name}.id`, 'text or a number');
    expect(isText(text), `${name}.text`, 'text');
    expect(isText(author), `${name}.author`, 'text');
    expect(MARKER_COLORS.includes(color ?? 'red'), `${name}.color`, `one of ${MARKER_COLORS.join(', ')}`);
    expect(Array.isArray(shapes ?? []), `${name}.shapes`, 'an array');
    const drawings = shapes && { shapes: shapes.map((shape, k) => checkShape(shape, `${name}.shapes[${k}]`)) };
    return { ...marker, id: id ?? newMarkerId(), duration: duration ?? 1, ...drawings };
  });
}

/** Gives the markers that cover a frame. */
export function markersAt(markers: readonly FullMarker[], index: number): FullMarker[] {
  return markers.filter(({ frame, duration }) => index >= frame && index < frame + duration);
}
