import { untilAborted } from '../base/abort.js';
import { type Media, OpenMedia } from '../container/media.js';
import { ApvError } from '../base/error.js';
import { type ClipInfo, frameInfoOf, infoOf } from './clip-info.js';

/** The number of frames that are tried one by one. After that the steps double, to get past a damaged start quickly. */
const FRAMES_TRIED: number = 8;

export function checkMedia(media: Media): asserts media is OpenMedia {
  if (!(media instanceof OpenMedia)) throw new TypeError('`media` must come from `openMedia`.');
}

/** A clip's info, as plain JSON. It waits until the length is known, and decodes nothing. */
export async function describe(media: Media, { signal }: { signal?: AbortSignal } = {}): Promise<ClipInfo> {
  checkMedia(media);
  for (let index = 0, next; ; index = next) {
    next = index < FRAMES_TRIED ? index + 1 : 2 * index;
    try {
      const facts = frameInfoOf(await media.getPacket(index, { signal }));
      if (!media.isIndexed) await untilAborted(media.indexed, signal);
      return infoOf(media, facts);
    } catch (error) {
      const isDamage = error instanceof ApvError && error.code !== 'network';
      if (!isDamage || !(await media.has(next, signal))) throw error;
    }
  }
}
