// Text tracks. A <track> loads only inside a media element, so each has a twin in a <video> that is never shown.
// The browser parses WebVTT and keeps the TextTrack objects; the time and the drawing are ours.
import type { Warn } from '../container/container.js';
import { ApvError } from '../error.js';
import { decodeText } from '../text-file.js';

const COPIED_ATTRIBUTES: readonly string[] = ['kind', 'label', 'srclang', 'id', 'src'];

export function isCaptionTrack({ kind }: TextTrack): boolean {
  return kind === 'captions' || kind === 'subtitles';
}

export class TextTracks {
  /** The cues to draw. A new array whenever they change. */
  shown: VTTCue[] = [];
  #holder?: HTMLVideoElement;
  readonly #twins: Map<HTMLTrackElement, HTMLTrackElement> = new Map();
  readonly #active: WeakMap<TextTrack, VTTCue[]> = new WeakMap();
  #time: number = 0;

  constructor(
    private readonly host: HTMLElement,
    private readonly onChange: () => void,
    private readonly warn: Warn,
  ) {}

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

  list(): TextTrackList {
    this.sync();
    return this.#video.textTracks;
  }

  add(kind: TextTrackKind, label?: string, language?: string): TextTrack {
    return this.#video.addTextTrack(kind, label, language);
  }

  /** Follows the host's <track> children. */
  sync(): void {
    const elements = [...this.host.querySelectorAll<HTMLTrackElement>(':scope > track')];
    for (const [element, twin] of this.#twins) {
      if (elements.includes(element)) continue;
      twin.remove();
      this.#twins.delete(element);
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
      const taken = this.tracks.some((track) => track.mode === 'showing');
      twin.track.mode = !isCaptionTrack(twin.track) ? 'hidden' : taken ? 'disabled' : 'showing';
    }
  }

  #createTwin(element: HTMLTrackElement): HTMLTrackElement {
    const twin = this.#video.appendChild(document.createElement('track'));
    this.#twins.set(element, twin);
    twin.track.mode = element.track.mode;
    for (const name of ['track', 'readyState'] as const)
      Object.defineProperty(element, name, { configurable: true, get: () => twin[name] });
    const settle = async (loaded: boolean): Promise<void> => {
      const cues = [...(twin.track.cues ?? [])] as VTTCue[];
      const clean = loaded && cues.length > 0 && !cues.some((cue) => cue.text.includes('\ufffd'));
      if (twin.src.startsWith('blob:') && twin.src !== element.src) URL.revokeObjectURL(twin.src);
      else if (!clean && (await this.#reload(element, twin))) return;
      if (!loaded)
        this.warn(new ApvError('unsupported', `The captions at ${element.src} cannot be loaded, or are not WebVTT.`));
      this.update(this.#time);
      element.dispatchEvent(new Event(loaded ? 'load' : 'error'));
    };
    twin.onload = (): void => void settle(true);
    twin.onerror = (): void => void settle(false);
    return twin;
  }

  /** The browser takes only strict UTF-8 WebVTT. This mends what editors save: other encodings, padding, SubRip's commas. */
  async #reload(element: HTMLTrackElement, twin: HTMLTrackElement): Promise<boolean> {
    const credentials = this.#video.crossOrigin === 'use-credentials' ? 'include' : 'same-origin';
    const response = await fetch(element.src, { credentials }).catch(() => undefined);
    const bytes = response?.ok ? await response.arrayBuffer().catch(() => undefined) : undefined;
    const text = bytes ? decodeText(new Uint8Array(bytes)).trim() : '';
    if (!/\d *--> *\d/.test(text)) return false;
    const body = text
      .replace(/^WEBVTT.*/i, '')
      .replace(/^.*-->.*$/gm, (line) => line.replace(/(:\d\d),(\d{3})/g, '$1.$2'));
    twin.src = URL.createObjectURL(new Blob([`WEBVTT\n\n${body}\n`], { type: 'text/vtt' }));
    return true;
  }

  update(time: number): void {
    this.#time = time;
    const shown = this.tracks.flatMap((track) => {
      const active = ([...(track.cues ?? [])] as VTTCue[]).filter((cue) => cue.startTime <= time && time < cue.endTime);
      this.#announce(track, active);
      return track.mode === 'showing' && isCaptionTrack(track) ? active : [];
    });
    if (same(shown, this.shown)) return;
    this.shown = shown;
    this.onChange();
  }

  #announce(track: TextTrack, active: VTTCue[]): void {
    const before = this.#active.get(track);
    if (!before)
      Object.defineProperty(track, 'activeCues', {
        get: () => (track.mode === 'disabled' ? null : this.#active.get(track)),
      });
    this.#active.set(track, active);
    if (same(active, before ?? [])) return;
    queueMicrotask(() => {
      for (const cue of before ?? []) if (!active.includes(cue)) cue.dispatchEvent(new Event('exit'));
      for (const cue of active) if (!before?.includes(cue)) cue.dispatchEvent(new Event('enter'));
      track.dispatchEvent(new Event('cuechange'));
      for (const [element, twin] of this.#twins)
        if (twin.track === track) element.dispatchEvent(new Event('cuechange'));
    });
  }
}

function same(a: VTTCue[], b: VTTCue[]): boolean {
  return a.length === b.length && a.every((cue, i) => cue === b[i]);
}
