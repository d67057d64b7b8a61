import { renderFrame } from 'apv-player/review';
import { encode } from 'fast-png';
import { frameOf, withClip } from './inputs.js';
import { checkOutput, type OutputOptions, writeOutput } from './output.js';
import { print, UsageError, warn } from './terminal.js';

const MAX_WIDTH: number = 16384;

export interface StillOptions extends OutputOptions {
  frame?: string;
  width?: string;
  lut?: string;
  filmGrain: boolean;
}

export async function still(file: string, options: StillOptions): Promise<void> {
  const { output, lut, filmGrain } = options;
  const width = options.width === undefined ? undefined : Number(options.width);
  if (!/\.png$/i.test(output)) throw new UsageError(`${output} must end in .png.`);
  if (width !== undefined && !(Number.isInteger(width) && width >= 1 && width <= MAX_WIDTH))
    throw new UsageError(`--width must be a whole number from 1 to ${MAX_WIDTH}.`);
  checkOutput(options, file, lut);
  // For one frame, workers would take longer to start than they save.
  const picture = await withClip(file, async (media) =>
    renderFrame(media, await frameOf(media, '--frame', options.frame ?? '0'), { width, lut, filmGrain, workers: 0 }),
  );
  await writeOutput(options, (write) => write(encode({ ...picture, channels: 4 })));
  print(`${output}: ${picture.width}x${picture.height}`);
  if (picture.damagedTiles.length === 0) return;
  warn(`${file}: The frame is damaged. These tiles are concealed: ${picture.damagedTiles.slice(0, 20).join(', ')}.`);
  process.exitCode = 1;
}
