// Which of a clip's sound is heard, by the settings. It passes playback's commands on only while some is.
import type { SoundTrack } from '../container/container.js';
import { type Clip, heardTracks } from './clip.js';
import type { Settings } from './settings.js';
import { toApvError } from '../base/error.js';
import type { SoundRenderer, SoundRendererListener } from './sound/sound-renderer.js';
import type { Clock } from './timing/clock.js';

/** A step plays at most this many seconds of its frame's sound. */
const MAX_EXCERPT: number = 0.25;

export class ClipSound {
  /** The renderer loads on demand, and a start waits for it. */
  #renderer?: SoundRenderer;
  #isLoading: boolean = true;
  #closed: boolean = false;

  constructor(
    private readonly clip: Clip,
    private readonly settings: Readonly<Settings>,
    clock: Clock,
    private readonly endTime: () => number,
    listener: SoundRendererListener,
  ) {
    void import('./sound/sound-renderer.js')
      .then(({ SoundRenderer }) => {
        if (this.#closed) return;
        this.#renderer = new SoundRenderer(clip.media, this.#tracksAt(clip.playableSound), clock, listener);
        this.settingsChanged();
      })
      .catch((cause: unknown) => {
        if (!this.#closed)
          listener.warn(toApvError(cause, 'network', 'The clip plays without its audio, whose code did not load'));
      })
      .then(() => {
        this.#isLoading = false;
        listener.onCued();
      });
  }

  #tracksAt(places: readonly number[]): SoundTrack[] {
    return places.flatMap((place) => this.clip.media.container.sound[place] ?? []);
  }

  get #chosen(): SoundTrack[] {
    return this.#tracksAt(heardTracks(this.clip, this.settings));
  }

  /** The tracks that must be fetched. A capture hears a muted player too. */
  get audible(): SoundTrack[] {
    const { muted, soundTaps, rate } = this.settings;
    return (muted && soundTaps.length === 0) || rate < 0 ? [] : this.#chosen;
  }

  get #sounding(): SoundRenderer | undefined {
    return this.audible.length > 0 ? this.#renderer : undefined;
  }

  settingsChanged(): void {
    if (!this.#sounding) this.stop();
    this.#renderer?.configure(this.#chosen, this.settings);
  }

  /** Prepares a start from the clock's time. Returns whether the start need wait no longer. */
  cue(buffering: boolean): boolean {
    return this.#sounding?.cue(this.endTime, buffering) ?? !(this.#isLoading && this.audible.length > 0);
  }

  /** Returns the seconds until it is heard. */
  start(): number {
    return this.#sounding?.start() ?? 0;
  }

  /** Moves the running clock towards the sound. */
  follow(): void {
    this.#sounding?.follow(this.endTime);
  }

  playFrame(index: number): void {
    const { media } = this.clip;
    const from = media.timeOf(index);
    this.#sounding?.playExcerpt([from, Math.min(from + MAX_EXCERPT, media.timeOf(index + 1))]).catch(() => {});
  }

  /** With `rest`, it does not join in again for this many seconds. */
  stop(rest?: number): void {
    this.#renderer?.stop(rest);
  }

  close(): void {
    this.#closed = true;
    this.#renderer?.close();
  }
}
