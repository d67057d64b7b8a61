// Text tracks. A <track> loads only inside a media element, so each has a twin in a <video> that is never shown.
// The browser parses WebVTT and keeps the TextTrack objects; the time and the drawing are ours.
import { coalesce } from '../../base/coalesce.js';
import type { Warn } from '../../container/container.js';
import { ApvError } from '../../base/error.js';
import type { Clip } from '../../playback/clip.js';
import type { SeekTarget } from '../../playback/seek.js';
import { CueTiming } from './cue-timing.js';
import { InBandTracks } from './in-band-tracks.js';

const COPIED_ATTRIBUTES: readonly string[] = ['label', 'srclang', 'id', 'src'];

/** A track starts to load within this many milliseconds. Without a source, WebKit fires no event for it. */
const LOAD_DELAY: number = 50;

function isCaptionTrack({ kind }: TextTrack): boolean {
  return kind === 'captions' || kind === 'subtitles';
}

interface Media {
  readonly paused: boolean;
  readonly showsPoster: boolean;
  readonly active?: { readonly clip: Clip };
  readonly currentTime: number;
  pause(): void;
  seek(target: SeekTarget): void;
  fire(type: string, target?: EventTarget): void;
  warn: Warn;
}

/** A script may have taken the element's own track before it got a twin. That one then stands for the twin's. */
function forward(own: TextTrack, twin: TextTrack): void {
  const { mode } = own;
  // A disabled track hides its cues.
  own.mode = 'hidden';
  for (const cue of [...(own.cues ?? [])]) twin.addCue(cue);
  own.mode = 'disabled';
  twin.mode = mode;
  for (const name of ['mode', 'cues', 'activeCues', 'addCue', 'removeCue'] as const)
    Object.defineProperty(own, name, {
      configurable: true,
      get: () => twin[name],
      set: (value) => Reflect.set(twin, name, value),
    });
  twin.addEventListener('cuechange', () => own.dispatchEvent(new Event('cuechange')));
}

export class TextTracks {
  /** The cues to draw. A new array whenever they change. */
  shown: VTTCue[] = [];
  #holder?: HTMLVideoElement;
  readonly #twins: Map<HTMLTrackElement, HTMLTrackElement> = new Map();
  readonly #timing: CueTiming;
  readonly #inBand: InBandTracks;
  /** A script's cues in a track that has yet to load. Chromium and WebKit drop those when it does. */
  readonly #early: Map<TextTrackCue, TextTrack> = new Map();
  #time: number = -1;

  constructor(
    private readonly host: HTMLElement,
    private readonly media: Media,
    private readonly onChange: () => void,
  ) {
    this.#timing = new CueTiming({
      fire: (type, target) => media.fire(type, target),
      onCueChange: (track): void => {
        media.fire('cuechange', track);
        for (const [element, twin] of this.#twins) if (twin.track === track) media.fire('cuechange', element);
      },
      onPauseCue(time: number): void {
        media.pause();
        // A pause goes back into the frame on screen. If that is late, the cue would start again, and pause again.
        if (media.currentTime < time) media.seek({ to: { time }, rough: false });
      },
    });
    this.#inBand = new InBandTracks(
      (kind) => this.#createElement(() => kind),
      media.warn,
      onChange,
      () => this.captionTracks.some(({ mode }) => mode === 'showing'),
    );
  }

  setClip(clip: Clip | undefined): void {
    this.#inBand.setMedia(clip?.media);
    this.update(clip ? this.#time : -1);
  }

  get #video(): HTMLVideoElement {
    if (!this.#holder) {
      this.#holder = document.createElement('video');
      const changed = (): void => {
        this.update(this.#time);
        this.onChange();
      };
      for (const type of ['change', 'addtrack', 'removetrack']) this.#holder.textTracks.addEventListener(type, changed);
    }
    return this.#holder;
  }

  get tracks(): TextTrack[] {
    return [...(this.#holder?.textTracks ?? [])];
  }

  get captionTracks(): TextTrack[] {
    return this.tracks.filter(isCaptionTrack);
  }

  get chapterTrack(): TextTrack | undefined {
    return this.tracks.find(({ kind, mode }) => kind === 'chapters' && mode !== 'disabled');
  }

  list(): TextTrackList {
    this.sync();
    return this.#video.textTracks;
  }

  add(kind: TextTrackKind, label?: string, language?: string): TextTrack {
    return this.#adopt(this.#video.addTextTrack(kind, label, language));
  }

  #adopt(track: TextTrack, isEarly: () => boolean = () => false): TextTrack {
    this.#timing.adopt(track);
    for (const name of ['addCue', 'removeCue'] as const)
      track[name] = (cue: TextTrackCue): void => {
        TextTrack.prototype[name].call(track, cue);
        this.#early.delete(cue);
        this.#timing.forget(track);
        if (name === 'addCue' && isEarly()) this.#keepUntilLoaded(cue, track);
        this.#refresh();
      };
    return track;
  }

  #keepUntilLoaded(cue: TextTrackCue, track: TextTrack): void {
    if (this.#early.size === 0) setTimeout(this.#refresh, LOAD_DELAY);
    this.#early.set(cue, track);
  }

  readonly #refresh: () => void = coalesce(() => this.update(this.#time));

  /** Follows the host's <track> children. */
  sync(): void {
    const elements = [...this.host.querySelectorAll<HTMLTrackElement>(':scope > track')];
    for (const [element, twin] of this.#twins) {
      if (elements.includes(element)) continue;
      twin.remove();
      this.#twins.delete(element);
      if (element.track === twin.track)
        for (const name of ['track', 'readyState']) Reflect.deleteProperty(element, name);
    }
    for (const element of elements) {
      this.#video.crossOrigin = this.host.getAttribute('crossorigin');
      const known = this.#twins.has(element);
      const twin = this.#twins.get(element) ?? this.#createTwin(element);
      for (const name of COPIED_ATTRIBUTES) {
        const value = element.getAttribute(name) ?? '';
        if (element.hasAttribute(name) && twin.dataset[name] !== value)
          twin.setAttribute(name, (twin.dataset[name] = value));
      }
      if (known || !element.default || twin.track.mode !== 'disabled') continue;
      const taken = this.tracks.some((track) => isCaptionTrack(track) && track.mode === 'showing');
      twin.track.mode = !isCaptionTrack(twin.track) ? 'hidden' : taken ? 'disabled' : 'showing';
    }
  }

  #createElement(kind: () => string): HTMLTrackElement {
    // Browsers switch captions on and off by rules of their own, and leave metadata alone.
    const element = this.#video.appendChild(Object.assign(document.createElement('track'), { kind: 'metadata' }));
    Object.defineProperty(element.track, 'kind', { get: kind });
    this.#adopt(element.track, () => element.readyState === element.NONE);
    return element;
  }

  #createTwin(element: HTMLTrackElement): HTMLTrackElement {
    const twin = this.#createElement(() => element.kind);
    this.#twins.set(element, twin);
    forward(element.track, twin.track);
    for (const name of ['track', 'readyState'] as const)
      Object.defineProperty(element, name, { configurable: true, get: () => twin[name] });
    const settle = async (loaded: boolean): Promise<void> => {
      const cues = [...(twin.track.cues ?? [])] as VTTCue[];
      const clean = loaded && cues.length > 0 && !cues.some((cue) => cue.text.includes('\ufffd'));
      if (twin.src.startsWith('blob:') && twin.src !== element.src) URL.revokeObjectURL(twin.src);
      else if (!clean && element.src && (await this.#reload(element, twin).catch(() => false))) return;
      if (!loaded && element.src) this.#warn(element, 'cannot be loaded, or are not WebVTT');
      this.update(this.#time);
      element.dispatchEvent(new Event(loaded ? 'load' : 'error'));
    };
    twin.onload = (): void => void settle(true);
    twin.onerror = (): void => void settle(false);
    return twin;
  }

  #warn({ src }: HTMLTrackElement, what: string): void {
    this.media.warn(new ApvError('unsupported', `The captions at ${src} ${what}.`));
  }

  /** Returns whether the twin has got a mended copy of the file. */
  async #reload(element: HTMLTrackElement, twin: HTMLTrackElement): Promise<boolean> {
    const credentials = this.#video.crossOrigin === 'use-credentials' ? 'include' : 'same-origin';
    const [response, { toWebVtt }] = await Promise.all([
      fetch(element.src, { credentials }),
      import('./caption-file.js'),
    ]);
    const mended = response.ok && toWebVtt(new Uint8Array(await response.arrayBuffer()), element.srclang);
    if (!mended) return false;
    if (mended.lost > 0)
      this.#warn(element, `have cues whose times cannot be read (${mended.lost}), which are left out`);
    twin.src = URL.createObjectURL(mended.file);
    return true;
  }

  /** A negative time is none. `played` says that the clip has got there by playing. */
  update(time: number, played: boolean = false): void {
    const { tracks } = this;
    this.#time = time;
    if (this.media.active) this.#inBand.load(this.media.active.clip.media);
    for (const [cue, track] of this.#early) if (!cue.track) track.addCue(cue);
    this.#timing.update(tracks, time, time >= 0 && !this.media.showsPoster, played);
    const shown = tracks
      .flatMap((track) =>
        track.mode === 'showing' && isCaptionTrack(track) ? (this.#timing.near(track) as VTTCue[]) : [],
      )
      .filter(({ startTime, endTime }) => startTime <= time && time < endTime);
    if (shown.length === this.shown.length && shown.every((cue, i) => cue === this.shown[i])) return;
    this.shown = shown;
    this.onChange();
  }
}
