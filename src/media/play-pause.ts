// Playing and pausing, with the play promises and the autoplay policy (HTML, 4.8.11.8).
import type { Settings } from '../playback/settings.js';
import { keepPermission, maySound } from '../playback/sound/audio-contexts.js';
import { type EventQueue, PendingPromises } from './event-queue.js';
import type { ResourceSelection } from './resource-selection.js';

export function notAllowed(): DOMException {
  const message = 'The clip has audio, so it plays only after the user has used the page, or muted.';
  return new DOMException(message, 'NotAllowedError');
}

export class PlayPause {
  #paused: boolean = true;
  #mayAutoplay: boolean = true;
  readonly #promises: PendingPromises;

  constructor(
    private readonly events: EventQueue,
    private readonly resource: Readonly<ResourceSelection>,
    private readonly settings: Readonly<Settings>,
  ) {
    this.#promises = new PendingPromises(events);
  }

  get paused(): boolean {
    return this.#paused;
  }

  get mayAutoplay(): boolean {
    return this.#mayAutoplay;
  }

  /** A load allows autoplay. Playing, pausing and becoming ready use that up. */
  allowAutoplay(isAllowed: boolean): void {
    this.#mayAutoplay = isAllowed;
  }

  /** The clip would make sound that the page may not. */
  get isBlocked(): boolean {
    return !!this.resource.clip?.hasSound && !this.settings.muted && !maySound();
  }

  /** If this is a gesture, it also counts for sound that starts later. */
  keepPermission(): void {
    if (this.resource.clip?.hasSound !== false) keepPermission();
  }

  play(canPlay: boolean): Promise<void> {
    const promise = this.#promises.add();
    const { playback } = this.resource;
    if (this.#paused) this.events.fire('play', canPlay ? 'playing' : 'waiting');
    if (this.#paused) playback?.play();
    this.#paused = false;
    this.#mayAutoplay = false;
    if (canPlay) this.#promises.settle();
    return promise;
  }

  notifyPlaying(): void {
    this.events.fire('playing');
    this.#promises.settle();
  }

  pause(reason: DOMException): void {
    const { playback } = this.resource;
    this.#paused = true;
    playback?.pause();
    this.events.fire('timeupdate', 'pause');
    this.#promises.settle(reason);
  }

  /** For a new load or an error, which bring their own events. */
  abort(reason: DOMException, pauses: boolean): void {
    this.#promises.settle(reason);
    this.#paused ||= pauses;
  }
}
