import { createFilterChain, type FilterChain, remux } from 'apv-player/core';
import { frameOf, withClip } from './inputs.js';
import { checkOutput, type OutputOptions, writeOutput } from './output.js';
import { counted, print, showProgress, UsageError, warn } from './terminal.js';

export interface CutOptions extends OutputOptions {
  from?: string;
  to?: string;
  filters?: string;
  keepLocation?: boolean;
}

function chainOf(text: string | undefined): FilterChain | undefined {
  try {
    return text ? createFilterChain(text) : undefined;
  } catch (error) {
    throw new UsageError(`--filters: ${(error as Error).message}`);
  }
}

export async function cut(file: string, options: CutOptions): Promise<void> {
  const { output, keepLocation } = options;
  const format = (['mp4', 'apv'] as const).find((ending) => output.toLowerCase().endsWith(`.${ending}`));
  if (!format) throw new UsageError(`${output} must end in .mp4 or .apv.`);
  const filters = chainOf(options.filters);
  checkOutput(options, file);
  const { frames, bytes, warnings } = await withClip(file, async (media) => {
    const from = options.from === undefined ? 0 : await frameOf(media, '--from', options.from);
    const to = options.to === undefined ? undefined : await frameOf(media, '--to', options.to);
    if (from > (to ?? Infinity)) throw new UsageError(`--from ${options.from} lies after --to ${options.to}.`);
    return writeOutput(options, (write) =>
      remux(media, {
        format,
        from,
        to,
        filters,
        keepLocation,
        target: new WritableStream({ write }),
        onProgress: (progress) => showProgress(output, progress),
      }),
    );
  });
  warnings.forEach(warn);
  const size = bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
  print(`${output}: ${counted(frames, 'frame')}, ${size}`);
}
