// All that the command prints. Text from a file cannot send control codes through it.

/** Milliseconds between two drawings of the progress bar. */
const BAR_INTERVAL: number = 100;
const BAR_WIDTH: number = 24;
/** Control codes, and the marks that turn the direction of text. */
const UNSAFE: RegExp = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

const bar: { shown: boolean; drawnAt: number } = { shown: false, drawnAt: 0 };

/** A mistake in the command line, which ends the command with the code 2. */
export class UsageError extends Error {}

/** Control characters are written as JSON would write them. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function clearProgress(): void {
  if (bar.shown) process.stderr.write('\r\x1b[K');
  bar.shown = false;
}

/** Where results are printed. They give way when standard output carries a file. */
let results: NodeJS.WriteStream = process.stdout;

export function printResultsToStderr(): void {
  results = process.stderr;
}

export function print(...lines: string[]): void {
  clearProgress();
  results.write(lines.map((line) => `${printable(line)}\n`).join(''));
}

export function printJson(value: unknown): void {
  print(...JSON.stringify(value, undefined, 2).split('\n'));
}

export function warn(message: string): void {
  clearProgress();
  process.stderr.write(`apv-player: ${printable(message)}\n`);
}

export function showProgress(label: string, { frames, totalFrames }: { frames: number; totalFrames: number }): void {
  if (!process.stderr.isTTY || performance.now() - bar.drawnAt < BAR_INTERVAL) return;
  const share = Math.min(1, frames / totalFrames);
  const line = `${'█'.repeat(Math.round(BAR_WIDTH * share)).padEnd(BAR_WIDTH, '░')} ${Math.floor(100 * share)}% ${printable(label)}`;
  process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  Object.assign(bar, { shown: true, drawnAt: performance.now() });
}
