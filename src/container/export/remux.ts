// A range of frames, untouched, into a new file.
import { delay } from '../../abort.js';
import { createFilterChain, type FilterChain } from '../../bitstream/filters/registry.js';
import type { Packet } from '../../bitstream/packet.js';
import { ApvError } from '../../error.js';
import { MIB } from '../../limits.js';
import { type Media, OpenMedia } from '../media.js';
import { tellsLocation } from '../tags.js';
import { Mp4Writer } from './mp4-writer.js';
import { Output } from './output.js';
import { RawWriter } from './raw-writer.js';
import type { Job } from './writer.js';

/** So many packets, or bytes, are read while the one before is written. */
const READS_AHEAD: number = 4;
const BYTES_AHEAD: number = 16 * MIB;
/** From memory to memory nothing ever waits, so the export gives way after this many milliseconds. */
const TIME_SLICE: number = 30;

/** How far an export has come. */
export interface RemuxProgress {
  frames: number;
  /** Infinity for a live stream. */
  totalFrames: number;
  /** Written so far. */
  bytes: number;
}

/** Options of {@link remux}. */
export interface RemuxOptions {
  format: 'mp4' | 'apv';
  /** For MP4: writes fragments, which can be played while they are written. */
  fragmented?: boolean;
  /** The first frame; by default 0. */
  from?: number;
  /** The last frame, which is included; by default the clip's last. */
  to?: number;
  /** A chain of bitstream filters, or the string for one. */
  filters?: string | FilterChain;
  /** Keeps the tags that tell where the clip was shot. By default they are left out. */
  keepLocation?: boolean;
  /** It is closed when the export is complete, and aborted if it fails. */
  target: WritableStream<Uint8Array>;
  signal?: AbortSignal;
  onProgress?(progress: RemuxProgress): void;
}

/** What an export wrote. */
export interface RemuxResult {
  frames: number;
  bytes: number;
  /** What the source has and the file could not carry, a sentence each. */
  warnings: string[];
}

function checkOptions(
  media: Media,
  { format, fragmented, from = 0, to = Infinity, filters, target }: RemuxOptions,
): asserts media is OpenMedia {
  if (!(media instanceof OpenMedia)) throw new TypeError('`media` must come from openMedia.');
  if (format !== 'mp4' && format !== 'apv') throw new TypeError("`format` must be 'mp4' or 'apv'.");
  if (fragmented && format !== 'mp4') throw new TypeError("`fragmented` needs the format 'mp4'.");
  if (typeof target?.getWriter !== 'function') throw new TypeError('`target` must be a WritableStream.');
  if (filters && typeof filters !== 'string' && typeof filters.apply !== 'function')
    throw new TypeError('`filters` must be a string or a filter chain.');
  if (!Number.isInteger(from) || !(Number.isInteger(to) || to === Infinity))
    throw new TypeError('`from` and `to` must be whole numbers.');
  if (from < 0 || to < from)
    throw new RangeError(`\`from\` must lie between 0 and \`to\`, but the range is ${from} to ${to}.`);
}

/** The last frame to write. Only a stream that arrives in order is not indexed first. */
async function lastFrame(media: OpenMedia, from: number, to: number, signal: AbortSignal): Promise<number> {
  const sequential = media.source.kind === 'sequential';
  if (!sequential) await (media.container.sound.length > 0 ? media.scanWhole(signal) : media.has(to + 1, signal));
  const last = to === Infinity ? from : to;
  if (!(await media.has(sequential ? from : last, signal)) || (media.isIndexed && last >= media.frameCount)) {
    throw new RangeError(`The range goes to frame ${last}, but the clip has frames 0 to ${media.frameCount - 1}.`);
  }
  return media.isIndexed ? Math.min(to, media.frameCount - 1) : to;
}

async function* readPackets({ media, from, to, output: { signal } }: Job): AsyncGenerator<Packet> {
  const reads: Promise<Packet>[] = [];
  for (
    let index = from, next = from, bytes = 0;
    index <= to && (await media.has(index, signal));
    bytes -= media.samples.size(index++)
  ) {
    for (
      ;
      next === index || (next <= to && next < media.frameCount && reads.length < READS_AHEAD && bytes < BYTES_AHEAD);
      next++
    ) {
      reads.push(media.getPacket(next, { signal }));
      reads.at(-1)!.catch(() => {});
      bytes += media.samples.size(next);
    }
    yield await reads.shift()!;
  }
}

/**
 * Writes frames `from` to `to` as MP4 or raw APV, without decoding them. It keeps to the target's pace, and an abort
 * or a failed write stops it at once.
 */
export async function remux(media: Media, options: RemuxOptions): Promise<RemuxResult> {
  checkOptions(media, options);
  const { from = 0, filters, onProgress } = options;
  const chain = typeof filters === 'string' ? filters.trim() && createFilterChain(filters) : filters;
  const output = new Output(options.target, options.signal);
  const warnings: string[] = [];
  try {
    output.signal.throwIfAborted();
    const to = await lastFrame(media, from, options.to ?? Infinity, output.signal);
    const { tracks, video, timecode, tags = [] } = media.container;
    const job: Job = {
      media,
      output,
      from,
      to,
      filtered: !!chain,
      tags: tags.filter((tag) => options.keepLocation || !tellsLocation(tag)),
      report: (message) => void (warnings.includes(message) || warnings.push(message)),
    };
    const writer = options.format === 'mp4' ? new Mp4Writer(job, !!options.fragmented) : new RawWriter(job);
    let [read, frames, sliceStart] = [0, 0, performance.now()];
    for await (const source of readPackets(job)) {
      output.signal.throwIfAborted();
      const packet = chain ? chain.apply(source) : source;
      if (packet) {
        await writer.add(packet);
        frames++;
      }
      if (++read <= to - from) onProgress?.({ frames: read, totalFrames: to - from + 1, bytes: output.position });
      if (performance.now() - sliceStart < TIME_SLICE) continue;
      await delay(0, output.signal);
      sliceStart = performance.now();
    }
    if (frames === 0) throw new ApvError('unsupported', 'The filters leave no frame to write.');
    await writer.finish();
    if (job.tags.length < tags.length) job.report('The location is left out.');
    for (const track of tracks) {
      if (track !== video && !track.audio && !(timecode && track.type === 'timecode'))
        job.report(`Track ${track.id} (${track.codec}) is left out.`);
    }
    await output.close();
    onProgress?.({ frames: read, totalFrames: read, bytes: output.position });
    return { frames, bytes: output.position, warnings };
  } catch (error) {
    output.abort(error);
    throw error;
  }
}
