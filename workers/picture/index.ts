// The picture kernel's entry: decoded planes to a scaled, upright picture in RGBA or in planar 4:2:0.
//
//   a plane's rows --down--> a line --across--> a row of each channel --colour steps--> samples --place--> the picture
//
// src/picture/painter.ts writes the job's tables: the Settings, four axes, and one table for each colour step.
import { Job } from '../shared/job';
import { applyCube, applyCurve, applyGain, applyMatrix, applyShaper, applyStep } from './color';
import { fill, place, storeRgba, storeSamples, sumSquares } from './output';
import { Axis, filterAcross, filterDown } from './resample';

// The loops are exported only to stay functions apart, so that each is optimized as soon as it is hot.
export { applyCube, applyCurve, applyGain, applyMatrix, applyShaper, filterAcross, filterDown, place, storeRgba, storeSamples };
export const FREE: u32 = 0x400;

const SETTINGS: u32 = 0;
/** Across and down for the first plane and for alpha, and then the same for the other two. */
const AXES: u32 = 1;
const STEPS: u32 = 5;
const RGBA_BYTES: u32 = 4;

@unmanaged
class Settings {
  /** Of a sample: 1 or 2 in 4:2:0, and 4 in RGBA. */
  bytes: u32;
  width: u32;
  height: u32;
  /** Where the frame lies in the picture. The rest is black. */
  left: u32;
  top: u32;
  /** The frame's size there, before it is turned. */
  across: u32;
  down: u32;
  rotation: u32;
  mirrored: u32;
  planes: u32;
  /** The value of an opaque alpha sample. */
  opaque: u32;
  steps: u32;
  /** Not 0 if each plane of the result comes from one of the source's. The one step is then a diagonal matrix. */
  isDirect: u32;
}

export function initialize(): void {}

function axisOf(job: Job, plane: u32, direction: u32): Axis {
  return changetype<Axis>(job.table(AXES + (plane == 1 || plane == 2 ? 2 : 0) + direction));
}

function resampleRow(job: Job, plane: u32, y: u32, line: u32, target: u32): void {
  const across: Axis = axisOf(job, plane, 0);
  const down: Axis = axisOf(job, plane, 1);
  const stride: u32 = job.stride(plane);
  const source: u32 = job.plane(plane) + down.placeOf(y) * stride;
  if (across.taps == 1) return filterDown(source + 2 * across.placeOf(0), stride, across.count, down.weightsOf(y), down.taps, target);
  filterDown(source, stride, stride / 2, down.weightsOf(y), down.taps, line);
  filterAcross(line, across, target);
}

function allocateCleared(job: Job, size: u32): u32 {
  const address: u32 = job.allocate(size);
  memory.fill(address, 0, size);
  return address;
}

/** The size of one of the result's planes before it is placed, with room for a vector behind it. */
function planeSizeOf(settings: Settings): u32 {
  return settings.across * settings.down * settings.bytes + 64;
}

function paintDirectly(job: Job, settings: Settings, line: u32, row: u32, planes: u32): void {
  for (let plane: u32 = 0; plane < 3; plane++) {
    const shift: u32 = u32(plane > 0);
    const matrix: u32 = job.table(STEPS) + 8 + 16 * plane;
    const across: u32 = settings.across >> shift;
    for (let y: u32 = 0; y < settings.down >> shift; y++) {
      resampleRow(job, plane, y, line, row);
      const target: u32 = planes + plane * planeSizeOf(settings) + y * across * settings.bytes;
      storeSamples(row, across, load<f32>(matrix + 4 * plane), load<f32>(matrix, 12), target, settings.bytes);
    }
  }
}

/** `row` has room for four channels, and for the chroma of the row before. */
function paint(job: Job, settings: Settings, line: u32, row: u32, gap: u32, planes: u32): void {
  const across: u32 = settings.across;
  const bytes: u32 = settings.bytes;
  const hasAlpha: bool = settings.planes == 4;
  const scratch: u32 = job.allocate(128);
  for (let y: u32 = 0; y < settings.down; y++) {
    for (let plane: u32 = 0; plane < settings.planes; plane++) resampleRow(job, plane, y, line, row + plane * gap);
    for (let step: u32 = 0; step < settings.steps; step++) applyStep(job.table(STEPS + step), row, across, gap, scratch);
    if (bytes == RGBA_BYTES) {
      storeRgba(row, across, gap, hasAlpha ? 255 / f32(settings.opaque) : 0, hasAlpha ? 0 : 255, planes + y * across * bytes);
      continue;
    }
    storeSamples(row, across, 1, 0, planes + y * across * bytes, bytes);
    if (y % 2 == 0) memory.copy(row + 4 * gap, row + gap, 2 * gap);
    for (let plane: u32 = 1; plane < 3 && y % 2 == 1; plane++) {
      const upper: u32 = row + (3 + plane) * gap;
      sumSquares(upper, row + plane * gap, across);
      storeSamples(upper, across / 2, 0.25, 0, planes + plane * planeSizeOf(settings) + (y / 2) * (across / 2) * bytes, bytes);
    }
  }
}

export function run(job: Job): void {
  const settings: Settings = changetype<Settings>(job.table(SETTINGS));
  const bytes: u32 = settings.bytes;
  const planeCount: u32 = bytes == RGBA_BYTES ? 1 : 3;
  const gap: u32 = (4 * settings.across + 95) & ~63;
  const line: u32 = allocateCleared(job, 2 * max(job.stride(0), job.stride(1)) + 4 * max(axisOf(job, 0, 0).taps, axisOf(job, 1, 0).taps) + 16);
  const row: u32 = allocateCleared(job, 6 * gap);
  const planes: u32 = job.allocate(planeCount * planeSizeOf(settings));
  if (settings.isDirect) paintDirectly(job, settings, line, row, planes);
  else paint(job, settings, line, row, gap, planes);

  const pixels: u32 = settings.width * settings.height;
  job.outputSize = (planeCount == 1 ? pixels : pixels + pixels / 2) * bytes;
  job.output = job.allocate(job.outputSize);
  for (let plane: u32 = 0, target: u32 = job.output; plane < planeCount; plane++) {
    const shift: u32 = u32(plane > 0);
    const stride: u32 = (settings.width >> shift) * bytes;
    if (settings.across * settings.down < pixels) fill(target, pixels >> (2 * shift), (plane > 0 ? 128 : 16) << (2 * bytes - 2), bytes);
    const corner: u32 = target + (settings.top >> shift) * stride + (settings.left >> shift) * bytes;
    place(planes + plane * planeSizeOf(settings), settings.across >> shift, settings.down >> shift, bytes, settings.rotation, settings.mirrored != 0, corner, stride);
    target += (pixels >> (2 * shift)) * bytes;
  }
}
