// The player with the current clip, and the buttons that act on that clip.
import type { ApvPlayer, FullMarker } from 'apv-player';
import type { Problem } from 'apv-player/review';
import { html, nothing, type TemplateResult } from 'lit';
import type { Card } from '../card.js';
import type { Clip } from '../clip.js';
import { nameOf } from '../entries.js';
import { counted, formatCoding } from '../format.js';
import { isSame, markerEdit } from '../notes.js';
import { button, Component } from './component.js';
import { setVideoSource } from './plain-video.js';

export const DEMO_CLIP: string = 'demo.mp4';

export class Stage extends Component {
  readonly player: ApvPlayer = Object.assign(document.createElement('apv-player'), { controls: true });
  readonly #video: HTMLVideoElement = Object.assign(document.createElement('video'), {
    controls: true,
    playsInline: true,
  });
  /** What the player has been given. */
  #given: {
    clip?: Clip;
    markers: FullMarker[];
    range?: ApvPlayer['range'];
    captions?: Clip['captions'];
    lut?: File;
    proxy?: Clip['proxy'];
  } = { markers: [] };
  #showsDemo: boolean = false;

  constructor(
    card: Card,
    private readonly hasDemo: boolean,
  ) {
    super(card);
    const { player } = this;
    card.addEventListener('select', (event) =>
      this.#show((event as CustomEvent<{ clip: Clip; frame?: number }>).detail),
    );
    card.addEventListener('change', () => this.#follow());
    player.addEventListener('rangechange', () => this.#takeRange());
    player.addEventListener('warning', ({ detail: { message } }) => {
      if (!card.lut || !message.includes(`${card.lut.name}: `)) return;
      card.set({ lut: undefined });
      card.tell(message, 'bad');
    });
    player.addEventListener('markerschange', () => {
      const { clip, markers } = this.#given;
      this.#given.markers = player.markers;
      if (clip) void card.update(clip, markerEdit(markers, player.markers));
    });
    player.addEventListener(
      'pause',
      () =>
        player.frameCount > 0 &&
        player.currentFrame >= Math.min(player.range?.to ?? Infinity, player.frameCount - 1) &&
        this.#playNext(),
    );
    for (const type of ['ended', 'error']) this.#video.addEventListener(type, () => this.#playNext());
    player.addEventListener(
      'error',
      () => void this.#given.clip?.describe().then(() => this.#given.clip?.failure?.isOther || this.#playNext()),
    );
    this.#follow();
  }

  get #isPlain(): boolean {
    return !!this.#given.clip?.failure?.isOther;
  }

  get isPlaying(): boolean {
    return !this.player.paused || !this.#video.paused;
  }

  override focus(): void {
    (this.#isPlain ? this.#video : this.player).focus({ preventScroll: true });
  }

  #takeRange(): void {
    const [{ clip, range: given }, { range }] = [this.#given, this.player];
    if (!clip || isSame(range, given)) return;
    this.#given.range = range;
    void this.card.update(clip, (notes) => ({ ...notes, range }));
  }

  #setSource(source: File | string | undefined): void {
    const { player } = this;
    setVideoSource(this.#video, undefined);
    this.#setProxy(undefined);
    if (typeof source !== 'string') player.removeAttribute('src');
    Object.assign(
      player,
      typeof source === 'string' ? { srcObject: null, src: source } : { srcObject: source ?? null },
    );
  }

  #show({ clip, frame }: { clip: Clip; frame?: number }): void {
    const { player, card } = this;
    if (clip !== this.#given.clip) {
      // The player tells of a new range a moment later, and that must not go to the next clip.
      this.#takeRange();
      if (this.#showsDemo) Object.assign(player, { autoplay: false, loop: false, muted: false });
      [this.#showsDemo, this.#given] = [
        false,
        { clip, markers: clip.notes.markers, range: clip.notes.range, lut: this.#given.lut },
      ];
      this.#setSource(clip.source);
      Object.assign(player, { annotate: true, markers: clip.notes.markers, range: clip.notes.range });
      void card.load(clip).then(() => clip === this.#given.clip && this.#onLoaded(clip));
    } else if (frame !== undefined) player.pause();
    const start = frame ?? clip.notes.range?.from;
    if (start !== undefined) player.currentFrame = start;
    if (card.playlist && frame === undefined) player.play().catch(() => {});
    void this.updateComplete.then(() => document.activeElement?.matches('input[type=search]') || this.focus());
  }

  #onLoaded(clip: Clip): void {
    const hadFocus = document.activeElement === this.player;
    this.card.set();
    if (!this.#isPlain) return;
    setVideoSource(this.#video, clip);
    if (this.card.playlist) this.#video.play().catch(() => {});
    if (hadFocus) void this.updateComplete.then(() => this.focus());
  }

  /** Brings the player up to date with the card: notes may come late, from a file, or from another tab. */
  #follow(): void {
    const { card, player } = this;
    if (card.lut !== this.#given.lut) player.lut = (this.#given.lut = card.lut) ?? null;
    if (card.clips.length === 0 && (this.#given.clip || (this.hasDemo && !this.#showsDemo))) {
      [this.#showsDemo, this.#given] = [this.hasDemo, { markers: [], lut: card.lut }];
      if (this.hasDemo)
        Object.assign(player, { autoplay: true, loop: true, muted: true, annotate: false }).replaceChildren();
      this.#setSource(this.hasDemo ? DEMO_CLIP : undefined);
    }
    const given = this.#given;
    if (!given.clip) return;
    const { notes, captions, proxy } = given.clip;
    if (proxy !== given.proxy) this.#setProxy((given.proxy = proxy));
    if (notes.markers !== given.markers && !isSame(notes.markers, given.markers)) player.markers = notes.markers;
    given.markers = notes.markers;
    if (!isSame(notes.range, given.range)) player.range = given.range = notes.range;
    if (captions !== given.captions) this.#setCaptions((given.captions = captions));
  }

  #setProxy(proxy: Clip['proxy']): void {
    const source = proxy?.source;
    URL.revokeObjectURL(this.player.proxy ?? '');
    this.player.proxy = source instanceof File ? URL.createObjectURL(source) : (source ?? null);
  }

  #setCaptions(captions: Clip['captions']): void {
    for (const { src } of this.player.querySelectorAll('track')) URL.revokeObjectURL(src);
    const tracks = captions.map(({ path, source }, i) => {
      const src = typeof source === 'string' ? source : URL.createObjectURL(source);
      return Object.assign(document.createElement('track'), { src, label: nameOf(path), default: i === 0 });
    });
    this.player.replaceChildren(...tracks);
    this.#video.replaceChildren(...tracks.map((track) => track.cloneNode()));
  }

  get #playlist(): Clip[] {
    return this.card.playlist === 'picks' ? this.card.picks : this.card.shown;
  }

  #playNext(): void {
    const next = this.card.playlist && this.card.neighbour(1, this.#playlist);
    if (next) this.card.select(next);
    else if (this.card.playlist) this.card.set({ playlist: undefined });
  }

  #togglePlaylist(playlist: Card['playlist']): void {
    const { card, player } = this;
    card.set({ playlist: playlist === card.playlist ? undefined : playlist });
    if (!card.playlist) return [player, this.#video].forEach((media) => media.pause());
    const [first] = this.#playlist;
    player.loop = false;
    if (first === card.current) player.currentFrame = 0;
    if (first === card.current && this.#isPlain) this.#onLoaded(first);
    card.select(first);
  }

  #verdict(clip: Clip): unknown {
    const { verdict, failure } = clip;
    if (failure?.isOther)
      return html`<p class="verdict">
        Not APV, so it is in the browser's own player, without notes or a check. If it does not play, this browser lacks
        its codec.
      </p>`;
    if (failure)
      return html`<p class="verdict bad">This file cannot be read. Copy it from the card again, or go on with ↓.</p>`;
    if (!verdict || verdict.ok) return nothing;
    const problem = ({ message, frame }: Problem): unknown =>
      frame === undefined ? html`<span>${message}</span>` : button(message, () => this.card.select(clip, frame));
    return html`<div class="verdict bad">
      <strong>${counted(verdict.problems.length, 'problem')}</strong>${verdict.problems.map(problem)}
    </div>`;
  }

  #bar(clip: Clip): TemplateResult {
    const { card } = this;
    return html`<div class="clip-bar">
      <h2 title=${clip.path}>${clip.name} <small>${clip.info && formatCoding(clip.info)}</small></h2>
      <span class="buttons">
        ${button('Pick', () => card.toggleFlag('pick'), { pressed: clip.notes.flag === 'pick', title: 'Pick (P)', kind: 'pick' })}
        ${button('Reject', () => card.toggleFlag('reject'), { pressed: clip.notes.flag === 'reject', title: 'Reject (R)', kind: 'reject' })}
        <button type="button" aria-label="Previous clip" title="Previous clip (↑)" @click=${() => card.step(-1)}>
          ↑
        </button>
        <button type="button" aria-label="Next clip" title="Next clip (↓)" @click=${() => card.step(1)}>↓</button>
        ${button('Play all', () => this.#togglePlaylist('all'), { pressed: card.playlist === 'all', disabled: card.shown.length === 0 })}
        ${button('Play picks', () => this.#togglePlaylist('picks'), { pressed: card.playlist === 'picks', disabled: card.picks.length === 0 })}
      </span>
    </div>`;
  }

  protected override render(): TemplateResult {
    const { clip } = this.#given;
    this.player.hidden = this.#isPlain;
    return html`${clip ? this.#bar(clip) : nothing}${this.player}${this.#isPlain ? this.#video : nothing}${clip ? this.#verdict(clip) : nothing}`;
  }
}

customElements.define('apv-stage', Stage);
