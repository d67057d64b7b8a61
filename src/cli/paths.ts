// An argument may be a path, a file: URL or a web address. A URL's scheme may be in any case.
import { fileURLToPath } from 'node:url';

export function isWebUrl(argument: string): boolean {
  return /^https?:\/\//i.test(argument);
}

/** Turns a file: URL into a path, and leaves anything else as it is. */
export function localPath(argument: string): string {
  return URL.canParse(argument) && new URL(argument).protocol === 'file:' ? fileURLToPath(argument) : argument;
}

/** Stands for standard input or output. */
export const STANDARD_STREAM: string = '-';
