// Verifies clips, and compares a backup with its card.
import type { MediaInput } from 'apv-player/core';
import { isClipName, verifyFile } from 'apv-player/review';
import { stat } from 'node:fs/promises';
import { isSameFile, type PairedInput, pairWithCard } from './backup.js';
import { type CheckResult, linesOf, summaryOf } from './check-report.js';
import { Comparison } from './comparison.js';
import { filesIn, sourceOf } from './inputs.js';
import { isWebUrl, localPath, STANDARD_STREAM } from './paths.js';
import { print, printJson, showProgress, UsageError } from './terminal.js';

export interface CheckOptions {
  json?: boolean;
  against?: string;
}

function failed(file: string, message: string): CheckResult {
  return { file, ok: false, frames: 0, problems: [{ code: 'network', message }] };
}

async function verifySource(file: string, source: MediaInput): Promise<CheckResult> {
  // What is piped in is meant as a clip, so it gets a clip's name.
  const name = isWebUrl(file) ? new URL(file).pathname : file === STANDARD_STREAM ? 'standard input.apv' : file;
  const { status, frames, problems, reason } = await verifyFile(source, name, {
    onProgress: (progress) => showProgress(file, progress),
  });
  const isClip = status !== 'not-a-clip' && (frames > 0 || isClipName(name));
  return reason
    ? { file, isClip, frames, problems, skipped: reason }
    : { file, isClip, ok: status === 'verified', frames, problems };
}

async function verifyAgainst(file: string, original: string): Promise<CheckResult> {
  await Promise.all([sourceOf(file), sourceOf(original)]);
  if (await isSameFile(file, original)) throw new Error("This is a link to the card's own file, and not a copy of it.");
  const comparison = await Comparison.open(file, original);
  try {
    const result = await verifySource(file, comparison);
    const message = await comparison.finish();
    if (!message) return { ...result, comparison: 'identical' };
    const problems = [{ code: 'corrupt' as const, message }, ...result.problems];
    return { ...result, ok: false, skipped: undefined, problems, comparison: 'different' };
  } finally {
    await comparison.close();
  }
}

async function checkFile({ file, error, original, isMissing }: PairedInput): Promise<CheckResult> {
  const isClip = isClipName(file);
  if (isMissing) return { ...failed(file, `The card has this file as ${original}.`), isClip, comparison: 'missing' };
  try {
    if (error) throw error;
    return await (original ? verifyAgainst(file, original) : verifySource(file, await sourceOf(file)));
  } catch (failure) {
    return { ...failed(file, (failure as Error).message), isClip, ...(original && { comparison: 'unreadable' }) };
  }
}

export async function check(given: string[], { json, against }: CheckOptions): Promise<void> {
  const paths = given.map(localPath);
  if (
    against !== undefined &&
    (paths.length > 1 || [paths[0], against].some((path) => isWebUrl(path) || path === STANDARD_STREAM))
  )
    throw new UsageError('--against compares one backup with one card, and both must be on this machine.');
  const results: CheckResult[] = [];
  const add = (result: CheckResult): void => {
    results.push(result);
    if (result.ok === false) process.exitCode = 1;
    if (!json) print(...linesOf(result));
  };
  const foundNothing = (among: CheckResult[]): boolean => among.every(({ isClip, ok }) => !isClip && ok !== false);
  for (const path of paths) {
    const before = results.length;
    const inputs = against === undefined ? filesIn(path) : await pairWithCard(path, localPath(against));
    for await (const input of inputs) add(await checkFile(input));
    const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
    if (isFolder && foundNothing(results.slice(before)))
      add(failed(path, 'This folder holds no clips. Is the card mounted?'));
  }
  if (foundNothing(results)) process.exitCode = 1;
  if (json) printJson(results.map((result) => ({ ...result, isClip: undefined })));
  else print('', ...summaryOf(results, against !== undefined));
}
