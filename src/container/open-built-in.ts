import type { MediaInput } from '../source/open-source.js';
import type { Media } from './media.js';
import { openInput, type OpenOptions } from './open-media.js';
import * as rareReaders from './rare-readers.js';

/** Opens raw APV, MP4, MOV, fragmented MP4 or Matroska. Resolves as soon as the first frame is found. */
export function openMedia(source: MediaInput, options: OpenOptions = {}): Promise<Media> {
  return openInput(source, options, async () => rareReaders);
}
