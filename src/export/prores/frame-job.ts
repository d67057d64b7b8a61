// One APV frame as a job for the ProRes kernel. workers/prores/layout.ts describes the tables.
import kernelBase64 from 'virtual:prores-kernel';
import { ascii, concat } from '../../bitstream/bytes.js';
import type { CodedFrame } from '../../bitstream/coded-frame.js';
import { type FrameHeader, MACROBLOCK, planeCountOf, subsampling, tileGrid } from '../../bitstream/frame-header.js';
import { type SideData, UNSPECIFIED } from '../../bitstream/metadata/side-data.js';
import { resolveColor } from '../../color/picture-rule.js';
import type { SignalTransform } from '../../color/signal.js';
import { kernelCode } from '../../decoder/frame-kernel.js';
import type { KernelCode, KernelJob } from '../../decoder/job.js';
import { codedStreamOf } from '../../decoder/plan.js';
import { u16, u8, zeros } from '../mp4/box-writer.js';
import { QuantizerPlanner, type SliceKind, type TileSteps } from './quantizer.js';
import { matrixFor, toProResSamples } from './signal.js';

const SCAN_ORDER: Uint8Array = Uint8Array.from([
  0, 1, 8, 9, 2, 3, 10, 11, 16, 17, 24, 25, 18, 19, 26, 27, 4, 5, 12, 20, 13, 6, 7, 14, 21, 28, 29, 22, 15, 23, 30, 31,
  32, 33, 40, 48, 41, 34, 35, 42, 49, 56, 57, 50, 43, 36, 37, 44, 51, 58, 59, 52, 45, 38, 39, 46, 53, 60, 61, 54, 47,
  55, 62, 63,
]);
/** levelScale of RFC 9924, 6.3.1. */
const LEVEL_SCALES: readonly number[] = [40, 45, 51, 57, 64, 71];
const FLAT_WEIGHT: number = 16;
/** APV's transform has the weights 84 and 35 where the cosines give 83.6 and 34.6, so frequencies 2 and 6 are stronger. */
const FREQUENCY_GAINS: readonly number[] = [1, 1, 1.0054, 1, 1, 1, 1.0054, 1];
/** The step for coefficients that are made from samples. Its error is that of a picture at 67 dB. */
const SAMPLES_STEP: number = 6;
const SLICE_MACROBLOCKS: number = 8;
const FRAME_HEADER_SIZE: number = 148;

const kernel: () => KernelCode = kernelCode('prores', kernelBase64);

export function is444(header: FrameHeader): boolean {
  return planeCountOf(header) > 1 && subsampling(header, 1) === 1;
}

function frameHeaderOf(header: FrameHeader, { color }: SideData, weights: Uint8Array): Uint8Array {
  const codes = [color.primaries, color.transfer, matrixFor(color)].map((code) => (code! < 256 ? code! : UNSPECIFIED));
  const alpha = planeCountOf(header) === 4 ? 2 : 0;
  return concat([
    zeros(4),
    ascii('icpf'),
    u16(FRAME_HEADER_SIZE, Number(is444(header))),
    ascii('apvp'),
    u16(header.width, header.height),
    u8(is444(header) ? 0xc0 : 0x80, 0, ...codes, alpha, 0, 3),
    weights,
  ]);
}

/** For each row of tiles, the kind of each slice. A lost tile has no steps, and takes any scale. */
function sliceKindsOf(steps: (TileSteps | undefined)[], columns: number, tileColumns: number): SliceKind[] {
  const across = Math.ceil(columns / tileColumns);
  const keys = steps.map((tile) => tile?.join());
  const kinds = new Map<string, SliceKind>();
  const slices: SliceKind[] = [];
  const fallback = steps.findIndex(Boolean);
  for (let first = 0; first < steps.length; first += across) {
    for (let column = 0, width = SLICE_MACROBLOCKS; column < columns; column += width) {
      while (column + width > columns) width /= 2;
      const tiles = new Map<string | undefined, TileSteps>();
      for (let tile = Math.floor(column / tileColumns); tile * tileColumns < column + width; tile++) {
        const index = steps[first + tile] ? first + tile : fallback;
        tiles.set(keys[index], steps[index] ?? [1, 1, 1]);
      }
      const key = [...tiles.keys()].sort().join(' ');
      if (!kinds.has(key)) kinds.set(key, { key, tiles: [...tiles.values()], count: 0 });
      kinds.get(key)!.count += width;
      slices.push(kinds.get(key)!);
    }
  }
  return slices;
}

/** The levels that the kernel starts from. Sizes are in macroblocks. */
interface Levels {
  tileColumns: number;
  tileRows: number;
  /** For each tile and plane: the offset, the size and the step. */
  streams: Uint32Array;
  largest: number;
  weights: Uint8Array;
  weightRatios: Float32Array;
  scales: Uint16Array;
  mixing: number[];
}

function levelsFromSamples(columns: number, rows: number, { matrix, offset }: SignalTransform): Levels {
  const stream = [0, 0, SAMPLES_STEP];
  return {
    tileColumns: columns,
    tileRows: rows,
    streams: new Uint32Array(Float32Array.of(...stream, ...stream, ...stream).buffer),
    largest: 0,
    weights: new Uint8Array(128).fill(SAMPLES_STEP),
    weightRatios: new Float32Array(3 * 64).fill(1 / SAMPLES_STEP),
    scales: new Uint16Array(columns).fill(1),
    mixing: matrix.flatMap((row, plane) => [...row, offset[plane]]),
  };
}

/** Makes the jobs for the frames of one export. */
export class FrameJobs {
  #planner?: { key: string; planner: QuantizerPlanner };

  #plannerFor(header: FrameHeader, gains: number[], isShifted: boolean, hasOneQp: boolean): QuantizerPlanner {
    const key = `${header.matrices?.join()} ${header.chromaFormatIdc} ${gains.join()} ${isShifted} ${hasOneQp}`;
    if (key !== this.#planner?.key) {
      const source = gains.map((gain, plane) =>
        Float64Array.from(
          { length: 64 },
          (_, i) =>
            gain *
            (header.matrices?.[64 * plane + i] ?? FLAT_WEIGHT) *
            FREQUENCY_GAINS[i % 8] *
            FREQUENCY_GAINS[i >> 3],
        ),
      );
      const shares = gains.map((_, plane) => 1 / subsampling(header, plane));
      this.#planner = { key, planner: new QuantizerPlanner(source, shares, isShifted, hasOneQp) };
    }
    return this.#planner.planner;
  }

  #codedLevels(frame: CodedFrame, columns: number, rows: number, { matrix, offset }: SignalTransform): Levels {
    const { header } = frame;
    const planes = planeCountOf(header) === 1 ? [0] : [0, 1, 2];
    const tileColumns = Math.min(header.tileWidthInMbs, columns);
    const grid = tileGrid(header);
    const streams = new Uint32Array(9 * grid.columns * grid.rows);
    const floats = new Float32Array(streams.buffer);
    let largest = 0;
    const steps = frame.tiles.map((_, tile) => {
      const found = planes.map((plane) => {
        const { offset: start, size, qp } = codedStreamOf(frame, tile, plane);
        streams.set([start, size], 9 * tile + 3 * plane);
        largest = Math.max(largest, size);
        return (floats[9 * tile + 3 * plane + 2] = size && (LEVEL_SCALES[qp % 6] * 2 ** Math.floor(qp / 6)) / 256);
      });
      return found.some(Boolean) ? found.map((step) => step || Math.max(...found)) : undefined;
    });
    // Levels stand for samples around the middle of their range, which a change of range moves.
    const shift = Number((matrix[0][0] * 2 ** (header.bitDepth - 1) + offset[0]).toFixed(6));
    const gains = planes.map((plane) => matrix[plane][plane]);
    const slices = sliceKindsOf(steps, columns, tileColumns);
    const kinds = [...new Set(slices)];
    const planner = this.#plannerFor(header, gains, shift !== 0, kinds.length === 1 && kinds[0].tiles.length === 1);
    const quantization = planner.plan(kinds);
    const { weights } = quantization;
    return {
      tileColumns,
      tileRows: Math.min(header.tileHeightInMbs, rows),
      streams,
      largest,
      weights,
      weightRatios: Float32Array.from(
        { length: 3 * 64 },
        (_, at) => (planner.source[at >> 6]?.[at % 64] ?? 0) / weights[at < 64 ? at : 64 + (at % 64)],
      ),
      scales: Uint16Array.from(slices, (kind) => quantization.scaleOf(kind)),
      mixing: [0, 0, 0, shift, ...new Array<number>(8).fill(0)],
    };
  }

  /** With `fromSamples` the kernel transforms the decoded planes, and otherwise it takes the frame's own levels. */
  jobFor(frame: CodedFrame, sideData: SideData, fromSamples: boolean): Pick<KernelJob, 'kernel' | 'tables'> {
    const { header } = frame;
    const planeCount = planeCountOf(header);
    const bitDepth = header.companded ? 16 : header.bitDepth;
    const columns = Math.ceil(header.width / MACROBLOCK);
    const rows = Math.ceil(header.height / MACROBLOCK);
    const transform = toProResSamples(resolveColor(sideData, {}), bitDepth, planeCount);
    const levels = fromSamples
      ? levelsFromSamples(columns, rows, transform)
      : this.#codedLevels(frame, columns, rows, transform);
    const frameHeader = frameHeaderOf(header, sideData, levels.weights);
    const fields = Uint32Array.of(
      ...[columns, rows, levels.tileColumns, levels.tileRows],
      is444(header) ? 4 : 2,
      Math.min(3, planeCount),
      planeCount === 4 ? bitDepth : 0,
      Number(fromSamples),
      frameHeader.length,
      levels.weights[0],
      levels.largest,
    );
    const { weightRatios, mixing, streams, scales } = levels;
    return {
      kernel: kernel(),
      tables: [fields, frameHeader, SCAN_ORDER, weightRatios, Float32Array.from(mixing), streams, scales],
    };
  }
}
