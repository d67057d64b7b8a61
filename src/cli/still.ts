import { renderFrame } from 'apv-player/review';
import { encode } from 'fast-png';
import { type ClipOptions, warnOfAssumedRate, withClip } from './inputs.js';
import { checkOutput, formatOf, type OutputOptions, writeOutput } from './output.js';
import { frameOf } from './positions.js';
import { print, UsageError, warn } from './terminal.js';

const MAX_SIDE: number = 16384;

export interface StillOptions extends OutputOptions, ClipOptions {
  frame?: string;
  width?: string;
  height?: string;
  lut?: string;
  filmGrain: boolean;
}

function sideOf(option: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MAX_SIDE) return Number(text);
  throw new UsageError(`${option} must be a whole number from 1 to ${MAX_SIDE}.`);
}

export async function still(file: string, options: StillOptions): Promise<void> {
  const { output, lut, filmGrain } = options;
  formatOf(options, ['png']);
  const width = sideOf('--width', options.width);
  const height = sideOf('--height', options.height);
  checkOutput(options, file, lut);
  const { frame: position = '0' } = options;
  const { picture, about } = await withClip(file, options, async (media) => {
    const frame = await frameOf(media, '--frame', position);
    if (!/^\d+$/.test(position)) warnOfAssumedRate(file, media);
    // For one frame, workers would take longer to start than they save.
    const rendered = await renderFrame(media, frame, { width, height, lut, filmGrain, workers: 0 });
    return { picture: rendered, about: `frame ${frame} at ${media.timecodeOf(frame)}` };
  });
  await writeOutput(options, (write) => write(encode({ ...picture, channels: 4 })));
  print(`${output}: ${picture.width}x${picture.height}, ${about}`);
  if (picture.damagedTiles.length === 0) return;
  warn(`${file}: The frame is damaged. These tiles are concealed: ${picture.damagedTiles.slice(0, 20).join(', ')}.`);
  process.exitCode = 1;
}
