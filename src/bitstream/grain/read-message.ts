// The syntax of a film grain message (AFGS1, 5).
import { ApvError } from '../../base/error.js';
import { BitReader } from '../bit-reader.js';
import { FILM_GRAIN_PREFIX } from '../metadata/film-grain.js';
import type { Payload } from '../metadata/metadata.js';
import {
  type GrainParameters,
  type GrainPlane,
  type GrainPoint,
  type GrainSet,
  type GrainSlots,
  MAX_POINTS,
} from './parameters.js';

export interface GrainMessage {
  sets: GrainSet[];
  /** The slots that it draws on, and that were not given. */
  missing: number[];
  /** The slots that it fills. */
  filled: GrainSlots;
}

/** A curve, and whether it is predicted. */
type Curve = Pick<GrainPlane, 'points' | 'mix'> & { predicted?: boolean };

function malformed(reason: string): ApvError {
  return new ApvError('corrupt', `A film grain set ${reason}.`);
}

function readFormat(
  reader: BitReader,
): Pick<GrainParameters, 'unit' | 'width' | 'height' | 'subsampled' | 'bitDepth' | 'color'> {
  const size = { unit: reader.read(4), width: reader.read(12), height: reader.read(12) };
  const subsampled: [boolean, boolean] | undefined = reader.flag() ? undefined : [reader.flag(), reader.flag()];
  if (!reader.flag()) return { ...size, subsampled };
  const bitDepth = 8 + reader.read(3);
  const color = reader.flag()
    ? { primaries: reader.read(8), transfer: reader.read(8), matrix: reader.read(8), fullRange: reader.flag() }
    : undefined;
  return { ...size, subsampled, bitDepth, color };
}

function readPoints(reader: BitReader, plane: number): GrainPoint[] {
  const count = reader.read(4);
  if (count === 0) return [];
  if (count > MAX_POINTS[plane]) throw malformed(`has ${count} points in a curve, and may have ${MAX_POINTS[plane]}`);
  const stepBits = reader.read(3) + 1;
  const valueBits = reader.read(2) + 5;
  const floor = plane > 0 ? reader.read(8) : 0;
  let level = 0;
  return Array.from({ length: count }, (_, i): GrainPoint => {
    const step = reader.read(stepBits);
    const strength = floor + reader.read(valueBits);
    if (i > 0 && step === 0) throw malformed('has a curve whose levels do not rise');
    if ((level += step) > 255 || strength > 255) throw malformed('has a level or a strength above 255');
    return [level, strength];
  });
}

function readPrediction(reader: BitReader, source: readonly GrainPoint[]): GrainPoint[] {
  const gain = reader.read(9) - 256;
  const bias = reader.read(9) - 256;
  const bits = reader.read(3);
  const residuals = source.map(() => bits && reader.read(bits) - 2 ** (bits - 1));
  const grade = bits && reader.read(3);
  return source.map(([level, strength], i) => [
    level,
    Math.max(0, Math.min(255, ((strength * gain + 8) >> 4) + bias + residuals[i] * grade)),
  ]);
}

/** Undefined if a curve is predicted, and there is no `source`. */
function readParameters(reader: BitReader, source: GrainParameters | undefined): GrainParameters | undefined {
  const format = readFormat(reader);
  const mayPredict = reader.flag();
  const curves: Curve[] = [];
  let chromaFromLuma = false;
  for (let plane = 0; plane < (format.subsampled ? 3 : 1); plane++) {
    if (plane === 1) chromaFromLuma = reader.flag();
    if (chromaFromLuma) curves.push({ points: [] });
    else if (!(mayPredict && reader.flag())) curves.push({ points: readPoints(reader, plane) });
    else if (!source) return undefined;
    else {
      const { points = [], mix } = source.planes[plane] ?? {};
      curves.push({ points: readPrediction(reader, points), mix, predicted: true });
    }
  }
  const strengthShift = 8 + reader.read(2);
  const lag = reader.read(2);
  const planes: (GrainPlane | undefined)[] = [undefined, undefined, undefined];
  curves.forEach(({ points, mix, predicted }, plane) => {
    if (points.length === 0 && !predicted && !(plane > 0 && chromaFromLuma)) return;
    const bits = 5 + reader.read(2);
    const length = 2 * lag * (lag + 1) + (planes[0] ? 1 : 0);
    planes[plane] = { points, weights: Array.from({ length }, () => reader.read(bits) - 2 ** (bits - 1)), mix };
  });
  const weightShift = 6 + reader.read(2);
  const noiseShift = reader.read(2);
  curves.forEach(({ points, predicted }, plane) => {
    if (plane > 0 && points.length > 0 && !predicted)
      planes[plane]!.mix = {
        ownGain: reader.read(8) - 128,
        lumaGain: reader.read(8) - 128,
        offset: reader.read(9) - 256,
      };
  });
  const overlap = reader.flag();
  const restricted = reader.flag();
  return { ...format, chromaFromLuma, planes, strengthShift, lag, weightShift, noiseShift, overlap, restricted };
}

/** Throws if it is malformed. Such a message adds no grain and fills no slot. */
export function readGrainMessage({ data, truncated }: Payload, slots: GrainSlots = {}): GrainMessage {
  if (truncated) throw new ApvError('corrupt', 'The film grain message claims more bytes than its unit holds.');
  let rest = data.subarray(FILM_GRAIN_PREFIX.length);
  const first = new BitReader(rest, 'film grain message').read(8);
  rest = rest.subarray(1);
  const { sets, missing, filled }: GrainMessage = { sets: [], missing: [], filled: {} };
  while (first & 0x80 && sets.length <= (first & 7)) {
    const header = new BitReader(rest, 'film grain message');
    const size = header.read(header.flag() ? 2 : 8);
    if (size > rest.length || 8 * size < header.position) throw malformed(`has the wrong size, ${size} bytes`);
    const reader = new BitReader(rest.subarray(0, size), 'film grain set');
    reader.position = header.position;
    rest = rest.subarray(size);
    const slot = reader.read(3);
    const seed = reader.flag() ? reader.read(16) : undefined;
    const update = seed !== undefined && reader.flag();
    const parameters = update ? readParameters(reader, sets[0]?.parameters) : (filled[slot] ?? slots[slot]);
    if (update && parameters) filled[slot] = parameters;
    else if (update && sets.length === 0) throw malformed('is the first, and has no curve to predict its own from');
    else if (!parameters && seed !== undefined) missing.push(update ? sets[0].slot : slot);
    sets.push({ slot, seed, update, parameters });
  }
  // A prediction without its source spoils the whole message.
  const unread = sets.some(({ update, parameters }) => update && !parameters);
  return unread ? { sets: [], missing, filled: {} } : { sets, missing, filled };
}

/** Undefined for none, and for one that is malformed. */
export function tryGrainMessage(payload: Payload | undefined, slots?: GrainSlots): GrainMessage | undefined {
  try {
    return payload && readGrainMessage(payload, slots);
  } catch {
    return undefined;
  }
}
