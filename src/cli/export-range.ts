// What `cut` and `convert` share: a range of one clip goes to one output, and the command says what it wrote.
import type { ExportOptions, Media, RemuxResult } from 'apv-player/core';
import { countOf } from 'apv-player/review';
import { type ClipOptions, warnOfAssumedRate, withClip } from './inputs.js';
import { checkOutput, type OutputOptions, writeOutput } from './output.js';
import { frameOf } from './positions.js';
import { print, showProgress, UsageError, warn } from './terminal.js';

export interface RangeOptions extends OutputOptions, ClipOptions {
  from?: string;
  to?: string;
  keepLocation?: boolean;
}

export type Exporter = (
  media: Media,
  options: ExportOptions & { target: WritableStream<Uint8Array> },
) => Promise<RemuxResult>;

function describeRange(media: Media, from: number, to: number): string {
  const seconds = (frame: number): number => Number(media.timeOf(frame).toFixed(3));
  const timecodes = `${media.timecodeOf(from)} to ${media.timecodeOf(to)}`;
  return `Range: frames ${from} to ${to}, timecodes ${timecodes}, from ${seconds(from)} s to ${seconds(to + 1)} s`;
}

export async function exportRange(file: string, options: RangeOptions, exporter: Exporter): Promise<void> {
  const { output, frameRate } = options;
  checkOutput(options, file);
  // The result repeats what reading has warned of.
  const printed = new Set<string>();
  const onWarning = ({ message }: { message: string }): void => {
    if (!printed.has(message)) warn(`${file}: ${message}`);
    printed.add(message);
  };
  await withClip(file, { frameRate, onWarning }, async (media) => {
    const from = options.from === undefined ? 0 : await frameOf(media, '--from', options.from);
    const to = options.to === undefined ? undefined : await frameOf(media, '--to', options.to);
    if (from > (to ?? Infinity))
      throw new UsageError(`--from ${options.from ?? 0} lies after --to ${options.to}, so the range holds no frame.`);
    const { frames, bytes, warnings, damaged } = await writeOutput(options, (write) =>
      exporter(media, {
        from,
        to,
        target: new WritableStream({ write }),
        onProgress: (progress) => showProgress(output, progress),
      }),
    );
    warnOfAssumedRate(file, media);
    for (const message of warnings) onWarning({ message });
    const size = bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
    print(describeRange(media, from, to ?? media.frameCount - 1));
    print(`${output}: ${countOf(frames, 'frame')}, ${size}`);
    if (!damaged) return;
    warn(`${output} was written, but ${file} is damaged. Keep the original.`);
    process.exitCode = 1;
  });
}
