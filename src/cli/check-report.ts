// What `check` prints for each file, and its summary.
import { countOf } from 'apv-player/review';
import type { Problem } from 'apv-player/review';

const PROBLEMS_SHOWN: number = 5;
const STATUS_WIDTH: number = 10;

export interface CheckResult {
  file: string;
  isClip?: boolean;
  /** Absent for a file that was not verified. */
  ok?: boolean;
  frames: number;
  problems: Problem[];
  /** Why the file was not verified. */
  skipped?: string;
  /** How it compares with the card's file. Absent if the card has none. */
  comparison?: 'identical' | 'different' | 'missing' | 'unreadable';
}

function statusOf({ ok, frames, comparison }: CheckResult): string {
  if (comparison === 'different' || comparison === 'missing') return comparison.toUpperCase();
  if (ok === undefined) return comparison ?? 'skipped';
  return ok ? 'ok' : frames > 0 ? 'DAMAGED' : 'FAILED';
}

export function linesOf(result: CheckResult): string[] {
  const { file, frames, problems, skipped, comparison } = result;
  const about = skipped ? (comparison ? '' : `: ${skipped}`) : frames > 0 ? ` (${countOf(frames, 'frame')})` : '';
  const details = problems.slice(0, PROBLEMS_SHOWN).map(({ message }) => message);
  if (problems.length > PROBLEMS_SHOWN) details.push('And more, which --json lists.');
  return [
    `${statusOf(result).padEnd(STATUS_WIDTH)}${file}${about}`,
    ...details.map((line) => `${' '.repeat(STATUS_WIDTH + 2)}${line}`),
  ];
}

function comparisonOf(results: readonly CheckResult[]): string {
  const count = (wanted: CheckResult['comparison']): number =>
    results.filter(({ comparison }) => comparison === wanted).length;
  const onCard = results.length - count(undefined);
  const unreadable = count('unreadable') > 0 ? `, ${count('unreadable')} unreadable` : '';
  const extra = results.filter(({ comparison, ok, isClip }) => !comparison && (isClip || ok !== false)).length;
  return (
    `${countOf(onCard, 'file')} of the card compared byte for byte: ${count('identical')} identical, ` +
    `${count('different')} different, ${count('missing')} missing${unreadable}.` +
    (extra > 0 ? ` The backup has ${countOf(extra, 'file')} that the card lacks.` : '')
  );
}

export function summaryOf(results: readonly CheckResult[], wasCompared: boolean): string[] {
  const clips = results.filter(({ isClip, skipped }) => isClip && !skipped);
  const good = clips.filter(({ ok }) => ok).length;
  const skipped = results.filter((result) => result.skipped);
  const otherClips = skipped.filter(({ isClip }) => isClip).length;
  const otherFailures = results.filter(({ isClip, ok }) => !isClip && ok === false).length;
  const verified =
    `${countOf(clips.length, 'clip')}: ${good} ok, ${clips.length - good} damaged or unreadable` +
    (skipped.length > 0
      ? `; ${countOf(skipped.length, 'other file')} ${wasCompared ? 'not decoded' : 'skipped'}`
      : '') +
    (otherFailures > 0 ? `; ${countOf(otherFailures, 'other failure')}.` : '.');
  const ofOtherFormats = otherClips > 0 ? `, including ${countOf(otherClips, 'clip')} in another format` : '';
  if (wasCompared) return [verified, comparisonOf(results)];
  return [
    verified,
    `${countOf(skipped.length, 'file')} ${skipped.length === 1 ? 'was' : 'were'} not verified${ofOtherFormats}.`,
    'Decoding cannot prove that a backup equals its card. For that, run: apv-player check BACKUP --against CARD',
  ];
}
