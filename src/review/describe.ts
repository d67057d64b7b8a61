import { untilAborted } from '../base/abort.js';
import { checkMedia, type Media } from '../container/media.js';
import { ApvError } from '../base/error.js';
import { type ClipInfo, frameInfoOf, infoOf } from './clip-info.js';

/** The number of frames that are tried one by one. After that the steps double, to get past a damaged start quickly. */
const FRAMES_TRIED: number = 8;

/** A clip's info, as plain JSON. It waits until the length is known, and decodes nothing. */
export async function describe(media: Media, { signal }: { signal?: AbortSignal } = {}): Promise<ClipInfo> {
  checkMedia(media);
  for (let index = 0, next; ; index = next) {
    next = index < FRAMES_TRIED ? index + 1 : 2 * index;
    try {
      const firstFrame = frameInfoOf(media, await media.getPacket(index, { signal }));
      if (!media.isIndexed) await untilAborted(media.indexed, signal);
      return infoOf(media, firstFrame);
    } catch (error) {
      const isDamage = error instanceof ApvError && error.code !== 'network';
      if (!isDamage || !(await media.has(next, signal))) throw error;
    }
  }
}
