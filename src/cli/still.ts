import { renderFrame } from 'apv-player/review';
import { encode } from 'fast-png';
import { type ClipOptions, warnOfAssumedRate, withClip } from './inputs.js';
import { checkOutput, type OutputOptions, writeOutput } from './output.js';
import { frameOf } from './positions.js';
import { print, UsageError, warn } from './terminal.js';

const MAX_WIDTH: number = 16384;

export interface StillOptions extends OutputOptions, ClipOptions {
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
  const { frame: position = '0' } = options;
  const { picture, about } = await withClip(file, options, async (media) => {
    const frame = await frameOf(media, '--frame', position);
    if (!/^\d+$/.test(position)) warnOfAssumedRate(file, media);
    // For one frame, workers would take longer to start than they save.
    const rendered = await renderFrame(media, frame, { width, lut, filmGrain, workers: 0 });
    return { picture: rendered, about: `frame ${frame} at ${media.timecodeOf(frame)}` };
  });
  await writeOutput(options, (write) => write(encode({ ...picture, channels: 4 })));
  print(`${output}: ${picture.width}x${picture.height}, ${about}`);
  if (picture.damagedTiles.length === 0) return;
  warn(`${file}: The frame is damaged. These tiles are concealed: ${picture.damagedTiles.slice(0, 20).join(', ')}.`);
  process.exitCode = 1;
}
