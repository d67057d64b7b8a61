import { html, nothing, type CSSResultGroup, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import {
  chaptersOf,
  markRange,
  nextCaptions,
  rememberVolume,
  setVolume,
  stepFrames,
  toggleLoop,
  toggleMuted,
  togglePlay,
} from '../actions.js';
import { define } from '../define.js';
import { icon, type IconName } from '../icons.js';
// The notices show only with the controls, so they load with them.
import '../notices.js';
import { PlayerComponent } from '../player-component.js';
import { soundChoices } from '../sound-choices.js';
import { baseStyles } from '../theme.js';
import { formatTime } from './format.js';
import './scrub-bar.js';
import { barStyles, sliderStyles } from './styles.js';

const SPEEDS: readonly number[] = [0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 4];

interface Button {
  part: string;
  label: string;
  key?: string;
  icon: IconName;
  class?: string;
  pressed?: boolean;
  disabled?: boolean;
  action(): void;
}

function button({ part, label, key, pressed, disabled, action, ...look }: Button): TemplateResult {
  return html`<button
    type="button"
    part="button ${part}-button"
    class=${look.class ?? nothing}
    aria-label=${label}
    title=${key ? `${label} (${key})` : label}
    aria-pressed=${pressed ?? nothing}
    ?disabled=${disabled}
    @click=${action}
  >
    ${icon(look.icon)}
  </button>`;
}

/** A native menu lies unseen over the icon, for its keys and its look on a phone. */
function iconMenu(
  part: string,
  label: string,
  name: IconName,
  choices: { name: string; chosen: boolean }[],
  choose: (index: number) => void,
): TemplateResult {
  return html`<div class="menu secondary" part=${part}>
    <select
      aria-label=${label}
      title=${label}
      @change=${({ target }: { target: HTMLSelectElement }) => choose(target.selectedIndex)}
    >
      ${choices.map(({ name: text, chosen }) => html`<option .selected=${live(chosen)}>${text}</option>`)}
    </select>
    ${icon(name)}
  </div>`;
}

/** The row holds what fits. The classes `secondary` and `tertiary` mark what moves into the More menu as it narrows. */
class ControlBar extends PlayerComponent {
  protected readonly shownState = [
    'clip',
    'status',
    'position',
    'length',
    'network',
    'settings',
    'attributes',
    'layout',
    'presentation',
    'captionModes',
    'chapters',
  ] as const;
  static override styles: CSSResultGroup = [baseStyles, sliderStyles, barStyles];
  #showsMore: boolean = false;
  #hasKeyboard: boolean = false;

  constructor() {
    super();
    for (const type of ['focusin', 'focusout'])
      this.addEventListener(type, (event) => {
        this.#hasKeyboard = type === 'focusin' && (event.composedPath()[0] as Element).matches(':focus-visible');
        this.#hold();
      });
  }

  override connectedCallback(): void {
    super.connectedCallback();
    const { signal } = this;
    const close = (event: Event): void => {
      const closes = event instanceof KeyboardEvent ? event.key === 'Escape' : !event.composedPath().includes(this);
      if (closes && this.#showsMore) this.#showMore(false);
    };
    for (const type of ['pointerdown', 'keydown']) this.ownerDocument.addEventListener(type, close, { signal });
  }

  /** The bar does not fade while the keyboard is in it, or its menu is open. */
  #hold(): void {
    this.toggleAttribute('held', this.#hasKeyboard || this.#showsMore);
  }

  #showMore(isShown: boolean): void {
    this.#showsMore = isShown;
    this.#hold();
    this.requestUpdate();
  }

  get #hasFrames(): boolean {
    return this.player.playback.clip?.kind !== 'timed';
  }

  #readout(): TemplateResult {
    const { t, playback, settings } = this.player;
    const { duration, currentTime, currentFrame, clip } = playback;
    const showsTimecode = settings.inspecting && this.#hasFrames;
    const media = clip?.media;
    const time = showsTimecode ? (media?.timecodeOf(currentFrame) ?? '00:00:00:00') : formatTime(currentTime, duration);
    const total = duration === Infinity ? ` · ${t('Live')}` : showsTimecode ? '' : ` / ${formatTime(duration)}`;
    const count = media?.frameCount === 1 ? t('1 frame') : t('{count} frames', { count: media?.frameCount ?? 0 });
    const counter = html`<span part="frame" title=${t('Frames are numbered from 0')}
      ><span class="label">${`${t('Frame')} `}</span>${currentFrame}<span class="total"
        >${media?.isIndexed ? ` · ${count}` : ''}</span
      ></span
    >`;
    return html`<div class="readout">
      <span part="time">${time}<span class="total">${total}</span></span>
      ${this.#hasFrames && !this.player.hides('framecounter') ? counter : nothing}
    </div>`;
  }

  #linkRate(): TemplateResult | typeof nothing {
    const { t, playback, settings } = this.player;
    const { active } = playback;
    if (active?.linkRate === undefined) return nothing;
    const full = Math.round(active.clip.media.frameRate * Math.abs(settings.rate));
    const shown = Math.min(
      full - 1,
      active.linkRate < 1 ? Number(active.linkRate.toFixed(1)) : Math.round(active.linkRate),
    );
    const title = t('The connection is too slow for every frame. Pause to see any frame exactly.');
    return html`<div class="chip" part="link-rate" title=${title}>
      ${t('Slow connection: {shown} of {full} fps', { shown, full })}
    </div>`;
  }

  /** The zoom outlasts the inspector, so the bar shows it and offers the way back. */
  #zoom(): TemplateResult | typeof nothing {
    const { t, picture, settings } = this.player;
    const { zoom } = picture.viewpoint;
    if (!zoom || settings.inspecting) return nothing;
    return html`<button
      type="button"
      class="chip"
      part="button reset-zoom-button"
      @click=${() => this.player.setViewpoint({ zoom: undefined })}
    >
      ${t('Reset the zoom')} (${Math.round(100 * zoom.factor)}%)
    </button>`;
  }

  get #level(): number {
    return this.player.settings.muted ? 0 : this.player.settings.volume;
  }

  #volume(): TemplateResult | typeof nothing {
    const { player } = this;
    if (!player.playback.clip?.hasSound) return nothing;
    const level = this.#level;
    const remember = (): void => rememberVolume(player);
    return html`<div class="slider volume" part="volume">
      <div class="track"><div class="filled" .style=${`width: ${level * 100}%`}></div></div>
      <input
        type="range"
        aria-label=${player.t('Volume')}
        aria-valuetext="${Math.round(level * 100)}%"
        min="0"
        max="1"
        step="0.05"
        .value=${live(String(level))}
        @pointerdown=${remember}
        @focus=${remember}
        @input=${({ target }: { target: HTMLInputElement }) => setVolume(player, target.valueAsNumber)}
      />
    </div>`;
  }

  #soundTracks(): TemplateResult | typeof nothing {
    const { t, playback, settings, state } = this.player;
    if (!playback.clip || playback.clip.playableSound.length < 2) return nothing;
    const choices = soundChoices(playback.clip, settings, t, state.language);
    return iconMenu('audio-tracks', t('Audio track'), 'tracks', choices, (i) =>
      this.player.configure({ soundTracks: choices[i].tracks }),
    );
  }

  #chapters(): TemplateResult | typeof nothing {
    const { player } = this;
    const chapters = chaptersOf(player);
    if (chapters.length === 0) return nothing;
    const current = chapters.findLast(({ frame }) => frame <= player.playback.targetFrame);
    const choices = chapters.map((chapter) => ({ name: chapter.title, chosen: chapter === current }));
    return iconMenu('chapters', player.t('Chapters'), 'chapters', choices, (i) => player.seek(chapters[i].frame));
  }

  #speed(): TemplateResult | typeof nothing {
    const { player } = this;
    if (player.hides('playbackrate')) return nothing;
    const { rate } = player.settings;
    const label = player.t('Playback speed');
    const choose = ({ target }: { target: HTMLSelectElement }): void =>
      player.configure({ rate: Number(target.value) });
    return html`<select class="secondary" part="speed" aria-label=${label} title=${label} @change=${choose}>
      ${[...new Set([...SPEEDS, rate])].sort((a, b) => a - b).map((speed) => html`<option value=${speed} .selected=${live(speed === rate)}>${Number(speed.toFixed(2))}×</option>`)}
    </select>`;
  }

  #captions(): TemplateResult | typeof nothing {
    const { player } = this;
    const tracks = player.captionTracks();
    if (tracks.length === 0) return nothing;
    const showing = tracks.find((track) => track.mode === 'showing');
    const label = player.t('Captions') + (showing && tracks.length > 1 ? `: ${showing.label || showing.language}` : '');
    return button({
      part: 'captions',
      label,
      key: 'C',
      icon: 'captions',
      class: 'optional',
      pressed: !!showing,
      action: () => nextCaptions(player),
    });
  }

  #loop(): TemplateResult {
    const { player } = this;
    return button({
      part: 'loop',
      label: player.t('Loop'),
      icon: 'loop',
      class: 'secondary',
      pressed: player.settings.loop,
      action: () => toggleLoop(player),
    });
  }

  /** The inspector has these buttons itself. */
  #range(): TemplateResult | typeof nothing {
    const { player } = this;
    const { t, settings, playback } = player;
    if (!this.#hasFrames || settings.inspecting) return nothing;
    const shared = { class: 'range', disabled: !playback.clip };
    return html`${button({ ...shared, part: 'in', label: t('Set the in point'), key: 'I', icon: 'in', action: () => markRange(player, 'from') })}
    ${button({ ...shared, part: 'out', label: t('Set the out point'), key: 'O', icon: 'out', action: () => markRange(player, 'to') })}
    ${settings.range ? button({ ...shared, part: 'clear-range', label: t('Clear the in and out points'), key: 'X', icon: 'close', action: () => player.configure({ range: undefined }) }) : nothing}`;
  }

  #views(): TemplateResult {
    const { player } = this;
    const { t, presentation, playback } = player;
    const { inspecting } = player.settings;
    return html`${player.picture.projection === 'flat' ? nothing : button({ part: 'reset-view', label: t('Reset the view'), key: '0', icon: 'center', class: 'secondary', action: () => player.resetView() })}
    ${player.hides('inspector') && !inspecting ? nothing : button({ part: 'inspect', label: t('Inspector'), icon: 'inspect', class: inspecting ? undefined : 'optional', pressed: inspecting, action: () => player.setAttribute('inspect', inspecting ? null : '') })}
    ${presentation.hasPictureInPicture && !inspecting ? button({ part: 'pip', label: t('Picture-in-picture'), icon: 'pip', class: 'tertiary', pressed: presentation.isInPictureInPicture, disabled: !playback.clip, action: () => player.togglePictureInPicture() }) : nothing}`;
  }

  #more(): TemplateResult {
    return html`<div class="more" part="more" role="group" aria-label=${this.player.t('More')}>
      ${this.#volume()}${this.#range()}${this.#loop()}${this.#soundTracks()}${this.#chapters()}${this.#speed()}${this.#captions()}${this.#views()}
    </div>`;
  }

  protected override render(): TemplateResult {
    const { player } = this;
    const { t } = player;
    const { paused, clip, isEmpty } = player.playback;
    const { isFullscreen: full } = player.presentation;
    const level = this.#level;
    const step = (part: string, label: string, key: string, name: IconName, count: number): unknown =>
      this.#hasFrames
        ? button({
            part,
            label,
            key,
            icon: name,
            class: 'step',
            disabled: !clip,
            action: () => stepFrames(player, count),
          })
        : nothing;
    return html`${this.#linkRate()}${this.#zoom()}<apv-scrub-bar
        part="scrub-bar"
        exportparts="thumbnail"
        .player=${player}
        .faded=${this.faded}
      ></apv-scrub-bar>
      <div class="row" role="group" aria-label=${t('Playback controls')}>
        ${button({ part: 'play', label: paused ? t('Play') : t('Pause'), key: t('Space'), icon: paused ? 'play' : 'pause', disabled: isEmpty, action: () => togglePlay(player) })}
        ${step('step-back', t('Previous frame'), ',', 'back', -1)}${step('step-forward', t('Next frame'), '.', 'forward', 1)}
        ${this.#loop()}${this.#range()}${this.#readout()}<span class="gap"></span>
        ${clip?.hasSound ? button({ part: 'mute', label: level ? t('Mute') : t('Unmute'), key: 'M', icon: level ? 'sound' : 'muted', action: () => toggleMuted(player) }) : nothing}
        ${this.#volume()}${this.#soundTracks()}${this.#chapters()}${this.#speed()}${this.#captions()}${this.#views()}
        ${button({ part: 'more', label: t('More'), icon: 'more', class: 'opener', pressed: this.#showsMore, action: () => this.#showMore(!this.#showsMore) })}
        ${player.hides('fullscreen') ? nothing : button({ part: 'fullscreen', label: full ? t('Exit full screen') : t('Full screen'), key: 'F', icon: full ? 'shrink' : 'enlarge', action: () => player.toggleFullscreen() })}
      </div>
      ${this.#showsMore ? this.#more() : nothing}`;
  }
}

define('apv-controls', ControlBar);
