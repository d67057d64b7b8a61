// What has been played, and what went wrong on the way.
import { ApvError } from '../base/error.js';
import type { PresentedFrame } from '../playback/video/video-output.js';
import { joinSpans, type Span } from '../base/spans.js';

/** A clip that is damaged throughout would otherwise warn thirty times a second. */
const MAX_WARNINGS: number = 100;

export class PlaybackQuality {
  presented: number = 0;
  dropped: number = 0;
  readonly #warned: Set<number> = new Set();
  readonly #colorFields: Set<string> = new Set();
  #spans: Span[] = [];
  #from?: number;

  get corrupted(): number {
    return this.#warned.size;
  }

  /** Returns the warnings that the frame gives for the first time. */
  count(frame: PresentedFrame, skipped: number): ApvError[] {
    this.presented++;
    this.dropped += skipped;
    const fields = frame.unsupportedColor.filter(
      (field) => !this.#colorFields.has(field) && this.#colorFields.add(field),
    );
    const colors = fields.map(
      (field) => new ApvError('unsupported', `The colours may be wrong: H.273 ${field} is not supported.`),
    );
    const damage = this.#damageOf(frame);
    return damage ? [damage, ...colors] : colors;
  }

  #damageOf({ index, damagedTiles: tiles, error }: PresentedFrame): ApvError | undefined {
    if ((!error && tiles.length === 0) || this.#warned.has(index)) return undefined;
    this.#warned.add(index);
    if (this.#warned.size > MAX_WARNINGS) return undefined;
    if (error)
      return new ApvError(error.code, `Frame ${index} cannot be shown. ${error.message}`, {
        cause: error,
        frame: index,
      });
    const listed = tiles.length > 8 ? `${tiles.slice(0, 8).join(', ')} and ${tiles.length - 8} more` : tiles.join(', ');
    return new ApvError('corrupt', `Frame ${index} is damaged. These tiles are concealed: ${listed}.`, {
      frame: index,
    });
  }

  startPlaying(time: number): void {
    this.#from ??= time;
  }

  stopPlaying(time: number): void {
    this.#spans = this.played(time);
    this.#from = undefined;
  }

  played(now: number): Span[] {
    const from = this.#from ?? now;
    return joinSpans(from === now ? this.#spans : [...this.#spans, [Math.min(from, now), Math.max(from, now)]]);
  }
}
