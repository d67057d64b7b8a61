import { untilAborted } from '../abort.js';
import { type Media, OpenMedia } from '../container/media.js';
import { ApvError } from '../error.js';
import { type ClipInfo, frameFactsOf, infoOf } from './clip-info.js';

/** A clip can be described if one of its first so many frames can be read. */
const FRAMES_TRIED: number = 8;

export function checkMedia(media: Media): asserts media is OpenMedia {
  if (!(media instanceof OpenMedia)) throw new TypeError('`media` must come from `openMedia`.');
}

/** A clip's facts, as plain JSON. It waits until the length is known, and decodes nothing. */
export async function describe(media: Media, { signal }: { signal?: AbortSignal } = {}): Promise<ClipInfo> {
  checkMedia(media);
  for (let index = 0; ; index++) {
    try {
      const facts = frameFactsOf(await media.getPacket(index, { signal }));
      if (!media.isIndexed) await untilAborted(media.indexed, signal);
      return infoOf(media, facts);
    } catch (error) {
      const isDamage = error instanceof ApvError && error.code !== 'network';
      if (!isDamage || index + 1 >= FRAMES_TRIED || !(await media.has(index + 1, signal))) throw error;
    }
  }
}
