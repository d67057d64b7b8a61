// A range of frames, untouched, into a new file.
import { giveWay } from '../../base/abort.js';
import { createFilterChain, type FilterChain } from '../../bitstream/filters/registry.js';
import { ApvError } from '../../base/error.js';
import { checkApv, type Media } from '../../container/media.js';
import { tellsLocation } from '../../container/tags.js';
import { DamageLog } from './damage.js';
import { checkRange, lastFrame, readPackets } from '../frame-range.js';
import { GrainKeeper, reportLostGrain } from './grain-keeper.js';
import { Mp4Writer } from '../mp4/mp4-writer.js';
import { Output } from '../output.js';
import { RawWriter } from './raw-writer.js';
import { reportExtras } from '../mp4/user-data.js';
import { type Job, LOCATION_LEFT_OUT } from '../writer.js';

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
  /** Keeps the tags and metadata that may tell where the clip was shot. By default they are left out. */
  keepLocation?: boolean;
  /** Where the file goes. The stream is closed when the export is complete, and aborted if it fails. */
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
  /** Of `remux`: present if the source is damaged, so that frames or tracks of the file may be too. `warnings` says how. */
  damaged?: true;
}

function checkOptions({ format, fragmented, filters }: RemuxOptions): void {
  if (format !== 'mp4' && format !== 'apv') throw new TypeError("`format` must be 'mp4' or 'apv'.");
  if (fragmented && format !== 'mp4') throw new TypeError("`fragmented` needs the format 'mp4'.");
  if (filters && typeof filters !== 'string' && typeof filters.apply !== 'function')
    throw new TypeError('`filters` must be a string or a filter chain.');
}

/**
 * Writes frames `from` to `to` as MP4 or raw APV, without decoding them. It keeps to the target's pace, and an abort
 * or a failed write stops it at once.
 */
export async function remux(media: Media, options: RemuxOptions): Promise<RemuxResult> {
  checkRange(media, options);
  checkApv(media);
  checkOptions(options);
  const { from = 0, filters, onProgress } = options;
  const chain = typeof filters === 'string' ? filters.trim() && createFilterChain(filters) : filters;
  const output = new Output(options.target, options.signal);
  const warnings: string[] = [];
  try {
    output.signal.throwIfAborted();
    const to = await lastFrame(media, from, options.to ?? Infinity, output.signal);
    const { tags = [] } = media.container;
    const job: Job = {
      media,
      output,
      from,
      to,
      filtered: !!chain,
      keepLocation: options.keepLocation,
      tags: tags.filter((tag) => options.keepLocation || !tellsLocation(tag)),
      report: (message) => void (warnings.includes(message) || warnings.push(message)),
    };
    const writer = options.format === 'mp4' ? new Mp4Writer(job, !!options.fragmented) : new RawWriter(job);
    const grain = new GrainKeeper();
    const damage = new DamageLog(job);
    let read = 0;
    let frames = 0;
    let sliceStart = performance.now();
    for await (const source of readPackets(job)) {
      output.signal.throwIfAborted();
      const packet = chain ? chain.apply(source) : source;
      if (packet) {
        damage.add(source);
        reportLostGrain(job, source, packet);
        await writer.add(grain.keep(packet, source.grainSlots));
        frames++;
      }
      if (++read <= to - from) onProgress?.({ frames: read, totalFrames: to - from + 1, bytes: output.position });
      if (performance.now() - sliceStart < TIME_SLICE) continue;
      await giveWay(output.signal);
      sliceStart = performance.now();
    }
    if (frames === 0) throw new ApvError('unsupported', 'The filters leave no frame to write.');
    await writer.finish();
    if (job.tags.length < tags.length) job.report(LOCATION_LEFT_OUT);
    await reportExtras(job);
    const damaged = await damage.report();
    await output.close();
    onProgress?.({ frames: read, totalFrames: read, bytes: output.position });
    return { frames, bytes: output.position, warnings, ...(damaged && { damaged }) };
  } catch (error) {
    output.abort(error);
    throw error;
  }
}
