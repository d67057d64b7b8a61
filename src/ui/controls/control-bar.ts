import { type CSSResultGroup, html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import { countOf } from '../../base/count.js';
import {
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
import { PlayerComponent } from '../player-component.js';
import { baseStyles } from '../theme.js';
import { formatTime } from './format.js';
import './scrub-bar.js';
import { barStyles, sliderStyles } from './styles.js';
import { soundChoices } from '../sound-choices.js';

export const CONTROL_PARTS: string =
  'button, play-button, step-back-button, step-forward-button, mute-button, loop-button, reset-view-button, captions-button, inspect-button, pip-button, fullscreen-button, scrub-bar, thumbnail, time, frame, link-rate, volume, audio-tracks, speed';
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

  constructor() {
    super();
    // The bar stays while the keyboard is in it.
    const hold = (event: Event): void =>
      void this.toggleAttribute(
        'held',
        event.type === 'focusin' && (event.composedPath()[0] as Element).matches(':focus-visible'),
      );
    for (const type of ['focusin', 'focusout']) this.addEventListener(type, hold);
  }

  #readout(): TemplateResult {
    const { duration, currentTime, currentFrame, clip } = this.player.playback;
    const { inspecting } = this.player.settings;
    const media = clip?.media;
    const time = inspecting ? (media?.timecodeOf(currentFrame) ?? '00:00:00:00') : formatTime(currentTime, duration);
    const total = duration === Infinity ? ' · Live' : inspecting ? '' : ` / ${formatTime(duration)}`;
    return html`<div class="readout">
      <span part="time">${time}<span class="total">${total}</span></span>
      <span part="frame" title="Frames are numbered from 0"
        ><span class="label">Frame </span>${currentFrame}<span class="total"
          >${media?.isIndexed ? ` · ${countOf(media.frameCount, 'frame')}` : ''}</span
        ></span
      >
    </div>`;
  }

  #linkRate(): TemplateResult | typeof nothing {
    const { active } = this.player.playback;
    if (active?.linkRate === undefined) return nothing;
    const full = Math.round(active.clip.media.frameRate * Math.abs(this.player.settings.rate));
    const shown = Math.min(
      full - 1,
      active.linkRate < 1 ? Number(active.linkRate.toFixed(1)) : Math.round(active.linkRate),
    );
    const title = 'The connection is too slow for every frame. Pause to see any frame exactly.';
    return html`<div class="link-rate" part="link-rate" title=${title}>Slow connection: ${shown} of ${full} fps</div>`;
  }

  #sound(): TemplateResult | typeof nothing {
    const { playback, settings } = this.player;
    if (!playback.clip?.hasSound) return nothing;
    const level = settings.muted ? 0 : settings.volume;
    const remember = (): void => rememberVolume(this.player);
    return html`${button({ part: 'mute', label: level ? 'Mute' : 'Unmute', key: 'M', icon: level ? 'sound' : 'muted', action: () => toggleMuted(this.player) })}
      <div class="slider volume" part="volume">
        <div class="track"><div class="filled" .style=${`width: ${level * 100}%`}></div></div>
        <input
          type="range"
          aria-label="Volume"
          aria-valuetext="${Math.round(level * 100)}%"
          min="0"
          max="1"
          step="0.05"
          .value=${live(String(level))}
          @pointerdown=${remember}
          @focus=${remember}
          @input=${({ target }: { target: HTMLInputElement }) => setVolume(this.player, target.valueAsNumber)}
        />
      </div>`;
  }

  /** A native menu lies unseen over the icon, for its keys and its look on a phone. */
  #soundTracks(): TemplateResult | typeof nothing {
    const { playback, settings } = this.player;
    if (!playback.clip || playback.clip.playableSound.length < 2) return nothing;
    const choices = soundChoices(playback.clip, settings);
    const choose = ({ target }: { target: HTMLSelectElement }): void =>
      this.player.configure({ soundTracks: choices[target.selectedIndex].tracks });
    return html`<div class="menu secondary" part="audio-tracks">
      <select aria-label="Audio track" title="Audio track" @change=${choose}>
        ${choices.map(({ name, chosen }) => html`<option .selected=${live(chosen)}>${name}</option>`)}
      </select>
      ${icon('tracks')}
    </div>`;
  }

  #speed(): TemplateResult {
    const { rate } = this.player.settings;
    const choose = ({ target }: { target: HTMLSelectElement }): void =>
      this.player.configure({ rate: Number(target.value) });
    return html`<select part="speed" aria-label="Playback speed" title="Playback speed" @change=${choose}>
      ${[...new Set([...SPEEDS, rate])].sort((a, b) => a - b).map((speed) => html`<option value=${speed} .selected=${live(speed === rate)}>${Number(speed.toFixed(2))}×</option>`)}
    </select>`;
  }

  #captions(): TemplateResult | typeof nothing {
    const tracks = this.player.captionTracks();
    if (tracks.length === 0) return nothing;
    const showing = tracks.find((track) => track.mode === 'showing');
    const label = showing && tracks.length > 1 ? `Captions: ${showing.label || showing.language}` : 'Captions';
    return button({
      part: 'captions',
      label,
      key: 'C',
      icon: 'captions',
      class: 'secondary',
      pressed: !!showing,
      action: () => nextCaptions(this.player),
    });
  }

  protected override render(): TemplateResult {
    const { player } = this;
    const { paused, clip, isEmpty } = player.playback;
    const { inspecting } = player.settings;
    const { isFullscreen: full, hasPictureInPicture, isInPictureInPicture } = player.presentation;
    const disabled = !clip;
    const step = (count: number) => (): void => stepFrames(player, count);
    return html`${this.#linkRate()}<apv-scrub-bar
        part="scrub-bar"
        exportparts="thumbnail"
        .player=${player}
        .faded=${this.faded}
      ></apv-scrub-bar>
      <div class="row" role="group" aria-label="Playback controls">
        ${button({ part: 'play', label: paused ? 'Play' : 'Pause', key: 'Space', icon: paused ? 'play' : 'pause', disabled: isEmpty, action: () => togglePlay(player) })}
        ${button({ part: 'step-back', label: 'Previous frame', key: ',', icon: 'back', class: 'step', disabled, action: step(-1) })}
        ${button({ part: 'step-forward', label: 'Next frame', key: '.', icon: 'forward', class: 'step', disabled, action: step(1) })}
        ${button({ part: 'loop', label: 'Loop', icon: 'loop', class: 'secondary', pressed: player.settings.loop, action: () => toggleLoop(player) })}
        ${this.#readout()}<span class="gap"></span>
        ${player.picture.projection === 'flat' ? nothing : button({ part: 'reset-view', label: 'Reset the view', key: '0', icon: 'center', class: 'secondary', action: () => player.resetView() })}
        ${this.#sound()} ${this.#soundTracks()} ${player.hides('playbackrate') ? nothing : this.#speed()}
        ${this.#captions()}
        ${button({ part: 'inspect', label: 'Inspector', icon: 'inspect', class: inspecting ? undefined : 'secondary', pressed: inspecting, action: () => player.setAttribute('inspect', inspecting ? null : '') })}
        ${hasPictureInPicture && !inspecting ? button({ part: 'pip', label: 'Picture-in-picture', icon: 'pip', class: 'tertiary', pressed: isInPictureInPicture, disabled, action: () => player.togglePictureInPicture() }) : nothing}
        ${
          !player.hides('fullscreen')
            ? button({
                part: 'fullscreen',
                label: full ? 'Exit full screen' : 'Full screen',
                key: 'F',
                icon: full ? 'shrink' : 'enlarge',
                action: () => player.toggleFullscreen(),
              })
            : nothing
        }
      </div>`;
  }
}

define('apv-controls', ControlBar);
