// For some files a <video> shows a neighbour of the frame that it was sought to. At rest their frames are decoded
// separately, and laid over it.
import { findBox } from '../../container/mp4/boxes.js';
import type { MovieTrack } from '../../container/mp4/movie.js';
import type { OpenMedia } from '../../container/media.js';
import type { BrowserFrames } from './browser-frames.js';
import type { ExactFrame, Still } from './native-video.js';

/** B-frames show within this many frames, if a clip has any. */
const FRAMES_CHECKED: number = 64;

/**
 * All engines agree on a clip without B-frames, and on a plain MP4 whose edit list makes up for their delay. For B-frames
 * without that list Chromium and WebKit seek by decoding times, as Firefox does in Matroska. Firefox also ignores an edit
 * list that cuts frames off.
 */
function seeksInexactly({ container, samples }: OpenMedia): boolean {
  const { video, movieBox } = container;
  const count = Math.min(FRAMES_CHECKED, samples.count);
  const hasBFrames = Array.from({ length: count - 1 }).some((_, i) => samples.offset(i + 1) < samples.offset(i));
  const isPlain = !!movieBox && !findBox(movieBox.children, 'mvex') && (video as MovieTrack).edits.length > 0;
  return !!video.isTrimmed || (hasBFrames && !isPlain);
}

export class ExactFrames {
  #frames?: Promise<BrowserFrames>;
  /** One frame is decoded at a time, and a frame that is no longer wanted by its turn is passed over. */
  #queue: Promise<unknown> = Promise.resolve();
  #wanted?: number;

  constructor(private readonly media: OpenMedia) {}

  frameOf(index: number): ExactFrame {
    return { isNeeded: seeksInexactly(this.media), decode: () => this.#decode(index) };
  }

  #decode(index: number): Promise<Still | undefined> {
    this.#wanted = index;
    const frames = (this.#frames ??= import('./browser-frames.js').then(({ BrowserFrames }) =>
      BrowserFrames.open(this.media),
    ));
    const decode = async (): Promise<Still | undefined> =>
      (index === this.#wanted && (await (await frames).frame(index))) || undefined;
    const still = this.#queue.then(decode).catch(() => undefined);
    this.#queue = still;
    return still;
  }

  close(): void {
    this.#frames?.then((frames) => frames.close()).catch(() => {});
  }
}
