// A film grain message with its curves spelled out, and every field at its full width.
import { BitWriter } from '../bit-writer.js';
import { concat } from '../bytes.js';
import { FILM_GRAIN_PREFIX } from '../metadata/film-grain.js';
import type { GrainMix, GrainParameters, GrainPoint, GrainSet } from './parameters.js';

// These stand in for a curve that was predicted from none, whose plane is clipped and gets no grain.
const NO_STRENGTH: GrainPoint[] = [[0, 0]];
const NO_MIX: GrainMix = { ownGain: 0, lumaGain: 0, offset: 0 };

function writeParameters(writer: BitWriter, parameters: GrainParameters): void {
  const { subsampled, bitDepth, color, chromaFromLuma, planes } = parameters;
  writer.write(4, parameters.unit).write(12, parameters.width).write(12, parameters.height).write(1, !subsampled);
  for (const halved of subsampled ?? []) writer.write(1, halved);
  writer.write(1, !!bitDepth);
  if (bitDepth) writer.write(3, bitDepth - 8).write(1, !!color);
  if (color) writer.write(8, color.primaries).write(8, color.transfer).write(8, color.matrix).write(1, color.fullRange);
  writer.write(1, false);
  const withCurves = planes.slice(0, subsampled && !chromaFromLuma ? 3 : 1);
  withCurves.forEach((plane, index) => {
    const points = !plane ? [] : plane.points.length > 0 ? plane.points : NO_STRENGTH;
    writer.write(4, points.length);
    if (plane)
      writer
        .write(3, 7)
        .write(2, 3)
        .write(index > 0 ? 8 : 0, 0);
    points.forEach(([level, strength], i) => writer.write(8, level - (points[i - 1]?.[0] ?? 0)).write(8, strength));
    if (index === 0 && subsampled) writer.write(1, chromaFromLuma);
  });
  writer.write(2, parameters.strengthShift - 8).write(2, parameters.lag);
  for (const plane of planes) {
    if (plane) writer.write(2, 3);
    for (const weight of plane?.weights ?? []) writer.write(8, weight + 128);
  }
  writer.write(2, parameters.weightShift - 6).write(2, parameters.noiseShift);
  for (const plane of withCurves.slice(1)) {
    const { ownGain, lumaGain, offset } = plane?.mix ?? NO_MIX;
    if (plane)
      writer
        .write(8, ownGain + 128)
        .write(8, lumaGain + 128)
        .write(9, offset + 256);
  }
  writer.write(1, parameters.overlap).write(1, parameters.restricted);
}

function writeSet({ slot, seed, update, parameters }: GrainSet, size: number): Uint8Array {
  const writer = new BitWriter()
    .write(1, false)
    .write(8, size)
    .write(3, slot)
    .write(1, seed !== undefined);
  if (seed !== undefined) writer.write(16, seed).write(1, update);
  if (update) writeParameters(writer, parameters!);
  return writer.finish();
}

/** Takes one to eight sets. */
export function writeGrainMessage(sets: readonly GrainSet[]): Uint8Array {
  return concat([
    Uint8Array.of(...FILM_GRAIN_PREFIX, 0x80 | (sets.length - 1)),
    ...sets.map((set) => writeSet(set, writeSet(set, 0).length)),
  ]);
}
