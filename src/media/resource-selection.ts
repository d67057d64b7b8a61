// The resource selection and fetch algorithms (HTML, 4.8.11.5). They own the clip, and its playback.
import { type ApvError, toApvError } from '../base/error.js';
import type { BufferState } from '../playback/buffer/clip-buffer.js';
import { canReopen, type Clip } from '../playback/clip.js';
import type { Source } from '../playback/open-clip.js';
import type { ClipPlayback } from '../playback/load-playback.js';
import type { EventQueue } from './event-queue.js';
import { ProgressEvents } from './progress-events.js';

export const NETWORK = { empty: 0, idle: 1, loading: 2, noSource: 3 } as const;

export interface ResourceListener {
  /** Undefined if the element names none. */
  sources(): Source[] | undefined;
  /** Whether to fetch as soon as a source is chosen. */
  isWanted(): boolean;
  load(from: Source[] | Clip, signal: AbortSignal): Promise<ClipPlayback>;
  onLoaded(playback: ClipPlayback, resumed: boolean): void;
  onFailure(error: ApvError): void;
}

/** The index counts as much as the packets. */
function fetchStateOf(playback: ClipPlayback | undefined): Pick<BufferState, 'fetching' | 'received'> {
  if (!playback) return { fetching: true, received: 0 };
  const { fetching, received } = playback.buffer;
  const { media } = playback.clip;
  return { fetching: fetching || !media.isIndexed, received: received + media.indexer.found };
}

export class ResourceSelection {
  currentSrc: string = '';
  /** The clip's index can still be read after an error, and while the element is outside the page. */
  clip?: Clip;
  /** There is no playback after an error, or while the element is outside the page. */
  playback?: ClipPlayback;
  /** The element named a source at the last `select`. */
  hasSource: boolean = false;
  #phase: 'empty' | 'selecting' | 'deferred' | 'fetching' | 'stopped' | 'failed' = 'empty';
  #loading?: AbortController;
  readonly #progress: ProgressEvents;

  constructor(
    private readonly events: EventQueue,
    private readonly listener: ResourceListener,
  ) {
    this.#progress = new ProgressEvents(() => fetchStateOf(this.playback), events);
  }

  get networkState(): number {
    if (this.#phase === 'empty') return NETWORK.empty;
    if (this.#phase === 'selecting' || this.#phase === 'failed') return NETWORK.noSource;
    return this.#progress.loading ? NETWORK.loading : NETWORK.idle;
  }

  get isStalled(): boolean {
    return this.#progress.isStalled;
  }

  /** Whether a source has been chosen since the last `select`. */
  get hasStarted(): boolean {
    return this.#phase !== 'empty' && this.#phase !== 'selecting';
  }

  /** With `now`, it fetches whatever `preload` says. */
  select(now: boolean): void {
    this.close('selecting');
    this.clip = undefined;
    this.hasSource = this.listener.sources() !== undefined;
    const { signal } = (this.#loading = new AbortController());
    // The script that set the source may go on to set more.
    queueMicrotask(() => {
      if (signal.aborted) return;
      const input = this.listener.sources()?.[0].input;
      this.#phase = input === undefined ? 'empty' : 'deferred';
      if (input === undefined) return;
      this.currentSrc = typeof input === 'string' ? input : '';
      this.events.fire('loadstart');
      if (now || input === '' || this.listener.isWanted()) this.fetch();
      else this.events.fire('suspend');
    });
  }

  /** Fetches a clip that was put off, or takes back the resources of one that was suspended. */
  fetch(): void {
    if (this.#phase !== 'deferred') return;
    this.#phase = 'fetching';
    const { signal } = (this.#loading = new AbortController());
    const resumed = !!this.clip;
    if (!resumed) this.#progress.start();
    const failed = (error: unknown): ApvError =>
      resumed
        ? toApvError(error, 'network', 'The clip cannot be opened again')
        : toApvError(error, 'unrecognized', 'The source cannot be opened');
    this.listener.load(this.clip ?? this.listener.sources() ?? [], signal).then(
      (playback) => (signal.aborted ? this.#discard(playback) : this.#adopt(playback, resumed)),
      (error: unknown) => signal.aborted || this.listener.onFailure(failed(error)),
    );
  }

  #adopt(playback: ClipPlayback, resumed: boolean): void {
    const { input } = (this.clip = playback.clip);
    this.playback = playback;
    this.currentSrc = typeof input === 'string' ? input : '';
    if (!resumed) this.#progress.report();
    this.listener.onLoaded(playback, resumed);
  }

  #discard(playback: ClipPlayback): void {
    const { clip } = playback;
    playback.close();
    if (clip !== this.clip || canReopen(clip)) clip.media.close();
  }

  /** Starts the `progress` events again, if more is being fetched. */
  watchProgress(playback: ClipPlayback): void {
    const { media } = playback.clip;
    if (media.source.kind !== 'local' && fetchStateOf(playback).fetching) this.#progress.start();
  }

  /** Lets go of all that an element outside the page has no use for. Returns whether there was any. */
  suspend(): boolean {
    if (this.#phase !== 'fetching') return false;
    this.close('deferred');
    return true;
  }

  /** `stopped` and `failed` are after an error, and only the second counts as having no source. */
  close(phase: 'selecting' | 'deferred' | 'stopped' | 'failed'): void {
    const { playback } = this;
    this.#phase = phase;
    this.playback = undefined;
    this.#loading?.abort();
    this.#progress.stop();
    if (playback) this.#discard(playback);
    if (phase !== 'deferred') this.clip?.media.close();
  }
}
