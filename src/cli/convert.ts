// Converts clips to ProRes, or to their decoded samples.
import { transcode } from 'apv-player/core';
import { classifyFailure, countOf } from 'apv-player/review';
import { mkdirSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve, sep } from 'node:path';
import { type Exporter, exportRange, type RangeOptions } from './export-range.js';
import { clipsIn, type NamedClip } from './inputs.js';
import { formatOf } from './output.js';
import { isWebUrl, STANDARD_STREAM } from './paths.js';
import { writeSamples } from './raw-video.js';
import { print, UsageError, warn } from './terminal.js';

const FORMATS = ['mov', 'y4m', 'yuv'] as const;

export interface ConvertOptions extends RangeOptions {
  filmGrain?: boolean;
}

function exporterOf(format: (typeof FORMATS)[number], { keepLocation, filmGrain }: ConvertOptions): Exporter {
  if (format === 'mov')
    return (media, range) => transcode(media, { ...range, codec: 'prores', keepLocation, filmGrain });
  return (media, range) => writeSamples(media, { ...range, format, filmGrain });
}

/** Each clip's path below the output folder. Clips that would share a name get a number, in any case of letters. */
function pathsFor(clips: readonly NamedClip[], extension: string): string[] {
  const hasOneFolder = new Set(clips.map(({ folder }) => folder)).size === 1;
  const taken = new Set<string>();
  return clips.map(({ file, folder, within = basename(isWebUrl(file) ? new URL(file).pathname : file) }) => {
    const path = folder && !hasOneFolder ? join(basename(resolve(folder)), within) : within;
    const stem = path.slice(0, path.length - extname(path).length);
    let name = stem;
    for (let number = 2; taken.has(name.normalize().toLowerCase()); number++) name = `${stem}-${number}`;
    taken.add(name.normalize().toLowerCase());
    return `${name}.${extension}`;
  });
}

async function convertToFolder(named: readonly NamedClip[], options: ConvertOptions): Promise<void> {
  const { output } = options;
  const found = statSync(output, { throwIfNoEntry: false });
  const looksLikeFile = found ? !found.isDirectory() : /\.(mov|y4m|yuv|mp4)$/i.test(output);
  if (output === STANDARD_STREAM || looksLikeFile)
    throw new UsageError(`Several clips need a folder, and ${output} is not one.`);
  if (named.some(({ file }) => file === STANDARD_STREAM))
    throw new UsageError('Standard input cannot go to a folder. Name a file.');
  const format = formatOf({ output: '', format: options.format ?? 'mov' }, FORMATS);
  const exporter = exporterOf(format, options);
  // The results of an earlier run may lie within the source.
  const isResult = ({ file, folder }: NamedClip): boolean =>
    !!folder && resolve(output).startsWith(resolve(folder) + sep) && resolve(file).startsWith(resolve(output) + sep);
  const clips = named.filter((clip) => !isResult(clip));
  const inputs = new Set(clips.map(({ file }) => resolve(file)));
  const paths = pathsFor(clips, format);
  const counts = { converted: 0, skipped: 0, failed: 0 };
  for (const [i, { file, folder, error }] of clips.entries()) {
    const path = join(output, paths[i]);
    try {
      if (error) throw error;
      if (inputs.has(resolve(path))) throw new Error(`${path} is a clip of the source, which is never overwritten.`);
      mkdirSync(dirname(path), { recursive: true });
      await exportRange(file, { ...options, output: path }, exporter);
      counts.converted++;
    } catch (failure) {
      const { message, cause } = failure as Error;
      const isSkipped = !!folder && classifyFailure(file, cause) === 'other-video';
      counts[isSkipped ? 'skipped' : 'failed']++;
      if (isSkipped) print(`${file}: skipped, as it is not APV`);
      else warn(message.startsWith(file) ? message : `${file}: ${message}`);
    }
  }
  print('', `${countOf(counts.converted, 'clip')} converted, ${counts.skipped} skipped, ${counts.failed} failed.`);
  if (counts.failed > 0 || counts.converted === 0) process.exitCode = 1;
}

export async function convert(paths: string[], options: ConvertOptions): Promise<void> {
  const { output } = options;
  const clips = await clipsIn(paths);
  const isFolder =
    /[\\/]$/.test(output) || (output !== STANDARD_STREAM && statSync(output, { throwIfNoEntry: false })?.isDirectory());
  if (clips.length > 1 || clips[0].folder || isFolder) return convertToFolder(clips, options);
  await exportRange(clips[0].file, options, exporterOf(formatOf(options, FORMATS), options));
}
