import { OpenMedia } from '../../container/media.js';
import { RangeCache } from '../../source/range-cache.js';
import type { SequentialSource } from '../../source/sequential-source.js';
import type { BufferSettings, ClipBuffer } from './clip-buffer.js';
import type { BudgetUser } from './memory-budget.js';
import { RangeBuffer } from './range-buffer.js';
import { StreamBuffer } from './stream-buffer.js';

export function createBuffer(media: OpenMedia, settings: Readonly<BufferSettings>, user: BudgetUser): ClipBuffer {
  const { source } = media;
  if (source instanceof RangeCache) return new RangeBuffer(media, source, settings, user);
  if (source.kind === 'sequential') return new StreamBuffer(media, source as SequentialSource, settings, user);
  return {
    fetching: false,
    received: 0,
    buffered: () => [[0, media.expectedDuration]],
    canSpare: () => true,
    plan: () => 0,
    close: () => {},
  };
}
