import { createFilterChain, type FilterChain, remux } from 'apv-player/core';
import { exportRange, type RangeOptions } from './export-range.js';
import { formatOf } from './output.js';
import { UsageError } from './terminal.js';

export interface CutOptions extends RangeOptions {
  filters?: string;
}

function chainOf(text: string | undefined): FilterChain | undefined {
  try {
    return text ? createFilterChain(text) : undefined;
  } catch (error) {
    throw new UsageError(`--filters: ${(error as Error).message}`);
  }
}

export async function cut(file: string, options: CutOptions): Promise<void> {
  const format = formatOf(options, ['mp4', 'apv']);
  const filters = chainOf(options.filters);
  const { keepLocation } = options;
  await exportRange(file, options, (media, range) => remux(media, { ...range, format, filters, keepLocation }));
}
