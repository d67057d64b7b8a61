import type { ApvError } from 'apv-player/core';
import { isOtherFormat, type Problem, verify } from 'apv-player/review';
import { filesIn, type Input, open } from './inputs.js';
import { counted, print, printJson, showProgress } from './terminal.js';

const PROBLEMS_SHOWN: number = 5;

interface Result {
  file: string;
  ok?: boolean;
  frames: number;
  problems: Problem[];
  /** Why the file is no clip. */
  skipped?: string;
}

async function checkFile({ file, error: unlisted }: Input): Promise<Result> {
  try {
    if (unlisted) throw unlisted;
    const media = await open(file, true);
    const { ok, frames, problems } = await verify(media, {
      onProgress: (progress) => showProgress(file, progress),
    }).finally(() => media.close());
    return { file, ok, frames, problems };
  } catch (error) {
    const { name, code, message } = error as ApvError;
    if (isOtherFormat(error)) return { file, frames: 0, problems: [], skipped: message };
    return { file, ok: false, frames: 0, problems: [{ code: name === 'ApvError' ? code : 'network', message }] };
  }
}

function linesOf({ file, ok, frames, problems, skipped }: Result): string[] {
  if (skipped) return [`skipped  ${file}: ${skipped}`];
  const verdict = ok ? 'ok' : frames > 0 ? 'DAMAGED' : 'FAILED';
  const details = problems.slice(0, PROBLEMS_SHOWN).map(({ message }) => message);
  if (problems.length > PROBLEMS_SHOWN) details.push('And more, which --json lists.');
  return [
    `${verdict.padEnd(9)}${file}${frames > 0 ? ` (${counted(frames, 'frame')})` : ''}`,
    ...details.map((line) => `${' '.repeat(11)}${line}`),
  ];
}

export async function check(paths: string[], { json }: { json?: boolean }): Promise<void> {
  const results: Result[] = [];
  for (const path of paths)
    for await (const input of filesIn(path)) {
      const result = await checkFile(input);
      results.push(result);
      if (result.ok === false) process.exitCode = 1;
      if (!json) print(...linesOf(result));
    }
  const [whole, bad, skipped] = [true, false, undefined].map(
    (wanted) => results.filter(({ ok }) => ok === wanted).length,
  );
  if (json) printJson(results);
  else
    print(
      '',
      `${counted(whole + bad, 'clip')}: ${whole} ok, ${bad} damaged or unreadable${skipped ? `; ${counted(skipped, 'other file')} skipped` : ''}.`,
    );
}
