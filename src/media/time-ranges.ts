import type { Span } from '../base/spans.js';

/** The platform's TimeRanges has no constructor, so this is an object of its shape. */
export function toTimeRanges(spans: readonly Span[]): TimeRanges {
  const at = (index: number): Span => {
    if (!spans[index])
      throw new DOMException(`There is no range ${index}; there are ${spans.length}.`, 'IndexSizeError');
    return spans[index];
  };
  return { length: spans.length, start: (index) => at(index)[0], end: (index) => at(index)[1] };
}
