// Packets to frames.
import { abortError, forwardAbort } from '../base/abort.js';
import { FRAME_UNIT_TYPES, type FrameType, parseAccessUnit, withoutSize } from '../bitstream/access-unit.js';
import { findFrame } from '../bitstream/coded-frame.js';
import { isFilmGrain } from '../bitstream/metadata/film-grain.js';
import type { FrameHeader, Rectangle } from '../bitstream/frame-header.js';
import { payloadsOf } from '../bitstream/metadata/metadata.js';
import type { Packet } from '../bitstream/packet.js';
import { mergeSideData } from '../bitstream/metadata/side-data.js';
import { ApvError, closedError } from '../base/error.js';
import type { Executor, Priority } from './executor.js';
import { DecodedFrame, type Frame, type Picture } from './frame.js';
import { planGrain } from './grain/plan-grain.js';
import type { Band, JobResult, KernelJob, KernelResult } from './job.js';
import { planJobs, type PlannedJob, touchedTiles } from './plan.js';
import { createTask } from './task.js';

/** The decoded frames that an export has under way take at most about this much. */
const BYTES_IN_FLIGHT: number = 2 ** 28;

/** By how much a frame is reduced on each side. */
export type Scale = 1 | 2 | 4 | 8;
export const SCALES: readonly Scale[] = [1, 2, 4, 8];

/** Options of {@link Decoder.decode}. */
export interface DecodeOptions {
  /** Decodes at 1/2, 1/4 or 1/8 of the size, by a smaller transform. */
  scale?: Scale;
  /** Decodes only the tiles that these rectangles touch. The frame keeps its size. */
  region?: Rectangle | readonly Rectangle[];
  /** Which of the access unit's frames to decode; by default the primary one. */
  frameType?: FrameType;
  /** Adds the film grain that the frame's metadata asks for. Only a primary frame at full size gets it. */
  filmGrain?: boolean;
  /** Aborts the call. */
  signal?: AbortSignal;
}

/** Turns packets into frames. */
export interface Decoder {
  /** Takes a packet or an access unit's bytes, with `au_size` or without, which stay the caller's. Calls may overlap. */
  decode(packet: Packet | Uint8Array | ArrayBuffer, options?: DecodeOptions): Promise<Frame>;
  /** Aborts what is under way. Frames that were delivered stay valid. */
  close(): void;
}

interface PlayerDecodeOptions extends DecodeOptions {
  priority?: Priority;
  /** Gives the scale and the region once the frame's size is known. */
  choose?(header: FrameHeader): { scale: Scale; region?: Rectangle[] };
}

function regionOf({ region }: DecodeOptions): readonly Rectangle[] | undefined {
  if (region === undefined) return undefined;
  const rectangles: readonly Rectangle[] = [region].flat();
  if (
    rectangles.every(
      (area) =>
        [area?.x, area?.y, area?.width, area?.height].every(Number.isFinite) && area.width > 0 && area.height > 0,
    )
  ) {
    return rectangles;
  }
  throw new TypeError('`region` must be { x, y, width, height } with a positive size, or a list of those.');
}

function packetOf(input: Packet | Uint8Array | ArrayBuffer): Pick<Packet, 'data'> & Partial<Packet> {
  if (input instanceof ArrayBuffer) return { data: new Uint8Array(input) };
  if (ArrayBuffer.isView(input)) return { data: new Uint8Array(input.buffer, input.byteOffset, input.byteLength) };
  if (ArrayBuffer.isView(input?.data)) return input;
  throw new TypeError("`packet` must be a packet or an access unit's bytes.");
}

export class TileDecoder implements Decoder {
  readonly #pending: Set<AbortController> = new Set();
  #closed: boolean = false;

  constructor(private readonly executor: Executor) {}

  /** A port to each worker, for another thread to send jobs to. This thread then has no use for its spare buffers. */
  lend(): MessagePort[] {
    this.executor.buffers.empty();
    return this.executor.lend();
  }

  async decode(input: Packet | Uint8Array | ArrayBuffer, options: PlayerDecodeOptions = {}): Promise<DecodedFrame> {
    const { frameType = 'primary', priority = 'normal', signal } = options;
    if (this.#closed) throw closedError('decoder');
    if (!SCALES.includes(options.scale ?? 1)) throw new TypeError('`scale` must be 1, 2, 4 or 8.');
    if (!Object.hasOwn(FRAME_UNIT_TYPES, frameType)) {
      throw new TypeError(`\`frameType\` must be one of: ${Object.keys(FRAME_UNIT_TYPES).join(', ')}.`);
    }
    const asked = { scale: options.scale ?? 1, region: regionOf(options) };
    signal?.throwIfAborted();

    const packet = packetOf(input);
    const accessUnit = parseAccessUnit(withoutSize(packet.data));
    const coded = findFrame(accessUnit, frameType);
    const { header, unit } = coded;
    // A block of 64 samples takes over a byte. With fewer bytes and no tile, there is no picture to conceal.
    if (unit.body.length < (header.width * header.height) / 64 && !coded.tiles.some(Boolean)) {
      throw new ApvError('corrupt', 'None of the tiles of the frame can be found.');
    }
    const { scale, region } = options.choose?.(header) ?? asked;
    const payloads = payloadsOf(accessUnit, unit.groupId);
    const withGrain = options.filmGrain && scale === 1 && frameType === 'primary' && payloads.some(isFilmGrain);
    // The container describes the clip's pictures, which depth and alpha frames are not.
    const inherited =
      frameType === 'depth' || frameType === 'alpha'
        ? { ...packet.sideData, color: undefined, logCurve: undefined }
        : packet.sideData;
    const picture: Picture = {
      header,
      timestamp: packet.timestamp ?? 0,
      duration: packet.duration,
      scale,
      bands: [],
      decodedTiles: touchedTiles(header, region),
      sideData: mergeSideData(header.color, payloads, inherited),
      damagedTiles: [],
      filmGrain: false,
      milliseconds: 0,
      buffers: this.executor.buffers,
      references: 0,
    };
    const grainJobs = withGrain && planGrain(coded, picture, payloads, packet.grainSlots);
    picture.filmGrain = !!grainJobs;
    const jobs =
      grainJobs || planJobs(coded, picture.decodedTiles, scale, this.executor.jobsPerFrame(priority, unit.body.length));
    return this.#run(picture, jobs, unit.body, priority === 'urgent', signal);
  }

  async #run(
    picture: Picture,
    jobs: PlannedJob[],
    body: Uint8Array,
    urgent: boolean,
    signal?: AbortSignal,
  ): Promise<DecodedFrame> {
    const frame = new DecodedFrame(picture);
    const controller = new AbortController();
    const unlink = forwardAbort(signal, controller);
    this.#pending.add(controller);
    await Promise.all(
      jobs.map(async (job) => {
        try {
          collect(
            picture,
            job,
            await this.executor.run(createTask(job, body, picture.buffers, urgent, controller.signal)),
          );
        } catch (error) {
          controller.abort(error);
        }
      }),
    );
    unlink();
    this.#pending.delete(controller);
    if (controller.signal.aborted) frame.close();
    controller.signal.throwIfAborted();
    const damaged = new Set(picture.damagedTiles.splice(0));
    for (const tile of Uint32Array.from(damaged).sort()) picture.damagedTiles.push(tile);
    return frame;
  }

  /** Runs a frame kernel on a worker. `coded` stays the caller's, and `bands` are used up. */
  async runKernel(
    job: Pick<KernelJob, 'kernel' | 'tables'>,
    { coded, bands = [] }: { coded?: Uint8Array; bands?: Band[] },
    signal: AbortSignal = new AbortController().signal,
  ): Promise<KernelResult> {
    const { buffers } = this.executor;
    if (this.#closed) throw closedError('decoder');
    const load = (): KernelJob => {
      if (bands[0]?.samples.length === 0) throw new ApvError('environment', 'A worker stopped, and a frame was lost.');
      const copy = coded && new Uint8Array(buffers.takeAtLeast(coded.length), 0, coded.length);
      copy?.set(coded!);
      return { ...job, coded: copy, bands };
    };
    const result = await this.executor.run({ urgent: false, signal, load, drop: () => {} });
    for (const { samples } of result.bands) buffers.give(samples.buffer);
    if (result.coded) buffers.give(result.coded.buffer);
    return result;
  }

  /** How many frames of this many bytes to have under way, so that no worker waits and memory stays bounded. */
  framesInFlight(frameBytes: number): number {
    return Math.max(2, Math.min(this.executor.jobsPerFrame('urgent') + 1, Math.floor(BYTES_IN_FLIGHT / frameBytes)));
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    for (const controller of this.#pending) controller.abort(abortError('The decoder was closed.'));
    this.executor.release();
  }
}

function collect(picture: Picture, { plan, places }: PlannedJob, result: JobResult): void {
  places.forEach((place, i) =>
    picture.bands.push({ ...place, plane: plan.bands[i].plane, samples: new Uint16Array(result.samples[i]) }),
  );
  for (const tile of result.damagedTiles) picture.damagedTiles.push(tile);
  picture.milliseconds += result.milliseconds;
  picture.buffers.give(result.coded);
}
