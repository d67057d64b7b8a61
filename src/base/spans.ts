import { partitionPoint } from './partition-point.js';

/** Of bytes, frames or seconds. The end is not part of it. */
export type Span = [start: number, end: number];

/** Sorts spans, and joins those that lie at most `gap` apart. */
export function joinSpans(spans: readonly Span[], gap: number = 1e-6): Span[] {
  const joined: Span[] = [];
  for (const [start, end] of [...spans].sort((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && start <= last[1] + gap) last[1] = Math.max(last[1], end);
    else joined.push([start, end]);
  }
  return joined;
}

export function lengthOf(spans: readonly Span[]): number {
  return spans.reduce((sum, [start, end]) => sum + end - start, 0);
}

// The rest take spans that are sorted and joined.

function firstPast(spans: readonly Span[], position: number): number {
  return partitionPoint(spans.length, (i) => spans[i][1] <= position);
}

export function covers(spans: readonly Span[], [start, end]: Span): boolean {
  const span = spans[firstPast(spans, start)];
  return end <= start || (!!span && span[0] <= start && span[1] >= end);
}

export function overlaps(spans: readonly Span[], [start, end]: Span): boolean {
  return (spans[firstPast(spans, start)]?.[0] ?? Infinity) < end;
}

/** The parts of a span that `spans` do not cover. */
export function uncovered(spans: readonly Span[], [start, end]: Span): Span[] {
  const parts: Span[] = [];
  for (let i = firstPast(spans, start); start < end; start = spans[i++]?.[1] ?? end) {
    const next = Math.min(spans[i]?.[0] ?? end, end);
    if (next > start) parts.push([start, next]);
  }
  return parts;
}

export function addSpan(spans: Span[], [start, end]: Span): void {
  const from = partitionPoint(spans.length, (i) => spans[i][1] < start);
  const to = partitionPoint(spans.length, (i) => spans[i][0] <= end);
  const joined: Span = to > from ? [Math.min(start, spans[from][0]), Math.max(end, spans[to - 1][1])] : [start, end];
  spans.splice(from, to - from, joined);
}

/** Tells whether the span lies within a single one of the spans. */
export function removeSpan(spans: Span[], removed: Span): void {
  const at = firstPast(spans, removed[0]);
  spans.splice(at, 1, ...uncovered([removed], spans[at]));
}
