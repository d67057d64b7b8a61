// A range of frames, untouched, into a new file.
import { giveWay } from '../../base/abort.js';
import { createFilterChain, type FilterChain } from '../../bitstream/filters/registry.js';
import { ApvError } from '../../base/error.js';
import { checkApv, type Media } from '../../container/media.js';
import { DamageLog } from '../damage.js';
import { readPackets } from '../frame-range.js';
import { GrainKeeper, reportLostGrain } from './grain-keeper.js';
import { Mp4Writer } from '../mp4/mp4-writer.js';
import { RawWriter } from './raw-writer.js';
import { reportExtras } from '../mp4/user-data.js';
import { checkExport, type ExportOptions, type ExportResult, runExport } from '../run-export.js';

/** From memory to memory nothing ever waits, so the export gives way after this many milliseconds. */
const TIME_SLICE: number = 30;

/** Options of {@link remux}. */
export interface RemuxOptions extends ExportOptions {
  /** An MP4 file, or a raw APV stream. */
  format: 'mp4' | 'apv';
  /** For MP4: writes fragments, which can be played while they are written. */
  fragmented?: boolean;
  /** A chain of bitstream filters, or the string for one. */
  filters?: string | FilterChain;
  /** Keeps the tags and metadata that may tell where the clip was shot. By default they are left out. */
  keepLocation?: boolean;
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
export async function remux<Options extends RemuxOptions>(
  media: Media,
  options: Options,
): Promise<ExportResult<Options>> {
  checkExport(media, options);
  checkApv(media);
  checkOptions(options);
  const { format, fragmented, filters } = options;
  const chain = typeof filters === 'string' ? filters.trim() && createFilterChain(filters) : filters;
  return runExport(media, options, format === 'mp4' ? 'video/mp4' : 'video/apv', async (given, onFrame) => {
    const job = { ...given, changesSizes: !!chain };
    const { signal } = job.output;
    const writer = format === 'mp4' ? new Mp4Writer(job, !!fragmented) : new RawWriter(job);
    const grain = new GrainKeeper();
    const damage = new DamageLog(job);
    let frames = 0;
    let sliceStart = performance.now();
    for await (const source of readPackets(job)) {
      signal.throwIfAborted();
      const packet = chain ? chain.apply(source) : source;
      if (packet) {
        damage.inspect(source);
        reportLostGrain(job, source, packet);
        await writer.add(grain.keep(packet, source.grainSlots));
        frames++;
      }
      onFrame();
      if (performance.now() - sliceStart < TIME_SLICE) continue;
      await giveWay(signal);
      sliceStart = performance.now();
    }
    if (frames === 0) throw new ApvError('unsupported', 'The filters leave no frame to write.');
    await writer.finish();
    await reportExtras(job);
    return { frames, damaged: await damage.report() };
  });
}
