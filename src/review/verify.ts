// Verifies an open clip: every frame, and the container around the frames.
import { forwardAbort } from '../base/abort.js';
import type { Packet } from '../bitstream/packet.js';
import { checkContainer, distinctFaults } from '../container/check/check-container.js';
import { Checksums } from '../container/check/checksums.js';
import { checkApv, type Media, type OpenMedia } from '../container/media.js';
import type { DecoderOptions } from '../decoder/create-decoder.js';
import { startDecoder } from '../decoder/create-decoder.js';
import type { TileDecoder } from '../decoder/decoder.js';
import { ApvError, type ApvErrorCode } from '../base/error.js';
import { MIB } from '../base/limits.js';
import { coreCount } from '../base/thread.js';
import { checkFrame } from './frame-check.js';

const MAX_PROBLEMS: number = 100;
/** Bounds the coded frames that are under way. */
const MAX_BYTES: number = 32 * MIB;

/** Something that is wrong with a clip. */
export interface Problem {
  /** The kind of problem. */
  code: ApvErrorCode;
  /** What is wrong, as a sentence. */
  message: string;
  /** The frame, where the problem concerns one. */
  frame?: number;
}

/** What {@link verify} finds. */
export interface Verdict {
  /** True if no problem was found. */
  ok: boolean;
  /** How many were checked. */
  frames: number;
  /** How many of those have a hash. */
  hashed: number;
  /** The file's own come first. There are 100 at most, and the last then counts the rest. */
  problems: Problem[];
}

/** Options of {@link verify}. */
export interface VerifyOptions extends DecoderOptions {
  /** Aborts the verification. */
  signal?: AbortSignal;
  /** The total is an estimate while the clip is still being indexed. Return a promise to slow the check down. */
  onProgress?(progress: { frames: number; totalFrames: number }): unknown;
}

type Decode = Pick<TileDecoder, 'decode'>;
type FrameResult = { hasHash?: boolean; problem?: Problem };

function asProblem(error: unknown, frame?: number): Problem {
  if (!(error instanceof ApvError) || error.code === 'environment') throw error;
  const { code, message } = error;
  return frame === undefined
    ? { code, message }
    : { code, message: `Frame ${frame} cannot be read. ${message}`, frame };
}

async function resultOf(decoder: Decode, packet: Packet, signal: AbortSignal): Promise<FrameResult> {
  const frame = packet.index;
  try {
    const { hasHash, faults } = await checkFrame(decoder, packet, signal);
    const message = `Frame ${frame} ${faults.join(', and ')}.`;
    return { hasHash, problem: faults.length > 0 ? { code: 'corrupt', message, frame } : undefined };
  } catch (error) {
    return { problem: asProblem(error, frame) };
  }
}

/** In order, while later frames are decoded. It ends early where the file is out of reach. */
async function* results(
  media: OpenMedia,
  decoder: Decode,
  from: number,
  to: number,
  signal: AbortSignal,
  onRead: (packet: Packet) => void,
  onChecked: () => unknown,
): AsyncGenerator<FrameResult> {
  const queue: { result: Promise<FrameResult>; bytes: number }[] = [];
  // New memory for every frame would keep the garbage collector busy for a sixth of the time.
  const check = (packet: Packet): Promise<FrameResult> =>
    resultOf(decoder, packet, signal).finally(() => media.source.recycle?.(packet.data));
  const isFull = (): boolean =>
    queue.length > 2 * coreCount() || queue.reduce((sum, { bytes }) => sum + bytes, 0) > MAX_BYTES;
  for (let index = from; index <= to && (await media.has(index, signal).catch(() => false)); index++) {
    let problem: Problem | undefined;
    const packet = await media
      .getPacket(index, { signal })
      .catch((error: unknown) => void (problem = asProblem(error, index)));
    if (packet) onRead(packet);
    const result = (packet ? check(packet) : Promise.resolve({ problem })).finally(onChecked);
    result.catch(() => {});
    queue.push({ result, bytes: packet?.data.length ?? 0 });
    if (problem?.code === 'network') break;
    while (isFull()) yield await queue.shift()!.result;
  }
  for (const { result } of queue) yield await result;
}

/** Without a last frame, the container is checked too. */
export async function verifyFrames(
  media: OpenMedia,
  decoder: Decode,
  options: VerifyOptions,
  from: number,
  to: number = Infinity,
): Promise<Verdict> {
  const controller = new AbortController();
  const { signal } = controller;
  const unlink = forwardAbort(options.signal, controller);
  const ofFrames: Problem[] = [];
  const ofFile: Problem[] = [];
  const { source, container } = media;
  const checksums = new Checksums(source, container.video.strippedHeader ? undefined : container.video.samples);
  const onRead = ({ index, data }: Packet): void => {
    if (container.format === 'matroska') checksums.addFrame(index, data);
  };
  let ofContainer: ApvError[] = [];
  let frames = 0;
  let hashed = 0;
  let count = 0;
  const onChecked = (): unknown => {
    const expected = media.isIndexed ? 0 : Math.round(media.expectedDuration * media.frameRate);
    const totalFrames = Math.min(Math.max(media.frameCount, expected), to + 1) - from;
    frames++;
    return signal.aborted || options.onProgress?.({ frames, totalFrames });
  };
  try {
    // This call throws if the media has been closed.
    await media.has(0, signal);
    for await (const { hasHash, problem } of results(media, decoder, from, to, signal, onRead, onChecked)) {
      signal.throwIfAborted();
      hashed += Number(!!hasHash);
      if (problem && count++ < MAX_PROBLEMS) ofFrames.push(problem);
    }
    if (to === Infinity && ofFrames.at(-1)?.code !== 'network') {
      try {
        await media.scanWhole(signal);
        ofContainer = await checkContainer(source, container, { checksums, signal });
      } catch (error) {
        ofFile.push(asProblem(error));
      }
      await media.has(0, signal);
    }
    signal.throwIfAborted();
  } finally {
    unlink();
    controller.abort();
  }
  const damage = to === Infinity ? media.warnings.filter(({ code }) => code === 'corrupt') : [];
  for (const { code, message, frame } of distinctFaults([...damage, ...ofContainer]))
    ofFile.push({ code, message, ...(frame !== undefined && { frame }) });
  const problems = [...ofFile, ...ofFrames];
  const total = count + ofFile.length;
  if (total > MAX_PROBLEMS)
    problems.splice(MAX_PROBLEMS - 1, Infinity, {
      code: 'corrupt',
      message: `There are ${total - MAX_PROBLEMS + 1} more problems.`,
    });
  return { ok: total === 0, frames, hashed, problems };
}

/**
 * Decodes every frame, checks the hashes where there are any, and checks the container: its structure, every track's
 * index, and Matroska's checksums. Without a hash or a checksum it cannot find changed bits that still decode.
 */
export async function verify(media: Media, options: VerifyOptions = {}): Promise<Verdict> {
  checkApv(media);
  options.signal?.throwIfAborted();
  const decoder = await startDecoder(options);
  return verifyFrames(media, decoder, options, media.firstAvailable).finally(() => decoder.close());
}
