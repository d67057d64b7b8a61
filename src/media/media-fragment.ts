import type { MediaInput } from '../source/open-source.js';

/** The times of a media fragment, `#t=start,end` (Media Fragments URI 1.0, 4.2.1). */
export function fragmentTimes(input: MediaInput): { start?: number; end?: number } {
  const fragment = typeof input === 'string' ? input.split('#').slice(1).join('#') : '';
  const [start, end] = (new URLSearchParams(fragment).getAll('t').at(-1) ?? '')
    .replace(/^npt:/, '')
    .split(',')
    .map((text) =>
      !text
        ? undefined
        : /^(\d+:){0,2}\d+(\.\d*)?$/.test(text)
          ? text.split(':').reduce((sum, part) => sum * 60 + Number(part), 0)
          : NaN,
    );
  return (start ?? 0) < (end ?? Infinity) ? { start, end } : {};
}
