// The sound: which track, each channel's level with solo and mute, and the waveform around the frame.
import { css, type CSSResultGroup, html, nothing, type TemplateResult } from 'lit';
import { clamp } from '../../base/clamp.js';
import type { SoundTrack } from '../../container/container.js';
import { speakersOf } from '../../container/sound/speakers.js';
import { isAbort, messageOf } from '../../base/error.js';
import { heardTracks } from '../../playback/clip.js';
import { isHeard } from '../../playback/sound/sound-mixer.js';
import { define } from '../../ui/define.js';
import { soundChoices } from '../../ui/sound-choices.js';
import { extremes, REACH, SoundWindow } from '../analysis/sound-window.js';
import { fillIn } from '../../ui/fill-in.js';
import { Panel } from '../panel.js';
import { menu, note, prepareCanvas, section, toggle } from '../widgets.js';

/** The meters' lower end, in dBFS. */
const FLOOR: number = -60;
/** In CSS pixels. */
const MAX_LANE: number = 64;
const MIN_LANE: number = 26;
const LANES_HEIGHT: number = 200;

class SoundPanel extends Panel {
  static override styles: CSSResultGroup = [
    Panel.styles,
    css`
      .channel {
        display: grid;
        grid-template-columns: 44px 1fr 40px auto auto;
        align-items: center;
        gap: 6px;
      }
      section > .channel + .channel {
        margin-top: 3px;
      }
      .channel button {
        width: 26px;
        padding: 0;
      }
      .meter {
        height: 8px;
        border-radius: 2px;
        background: #0b0c0f;
      }
      .meter div {
        height: 100%;
        border-radius: 2px;
        background: linear-gradient(90deg, #5fc97f 70%, #ffcf66 70% 95%, #ff6b6b 95%);
      }
      .level {
        text-align: right;
      }
    `,
  ];

  protected override interval: number = 60;
  #window?: SoundWindow;
  #reading: boolean = false;
  /** The update that shows a reading does not start the next, which waits for the panel's interval. */
  #updating: boolean = false;
  #shown?: { key: string; planes: Float32Array[]; frameLength: number; problem?: string };

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#window?.close();
    this.#window = undefined;
  }

  get #tracks(): SoundTrack[] {
    const { clip } = this.player.playback;
    const { settings } = this.player;
    return clip ? heardTracks(clip, settings).map((place) => clip.media.container.sound[place]) : [];
  }

  get #names(): string[] {
    return this.#tracks
      .flatMap(({ audio }) => speakersOf(audio.channels, audio.speakers))
      .map((speaker, i) => `${i + 1} ${speaker}`.trim());
  }

  #isHeard(channel: number): boolean {
    return isHeard(channel, this.#names.length, this.player.settings.channels);
  }

  protected override updated(): void {
    const { active, currentFrame, paused, currentTime } = this.player.playback;
    const media = active?.clip.media;
    const tracks = this.#tracks;
    if (this.#shown) this.#draw(this.#shown);
    if (!media || this.#reading || !this.isConnected) return;
    if (
      media !== this.#window?.media ||
      tracks.map(({ id }) => id).join() !== this.#window.tracks.map(({ id }) => id).join()
    ) {
      this.#window?.close();
      this.#window = new SoundWindow(media, tracks);
      this.#shown = undefined;
    }
    const time = paused ? media.timeOf(currentFrame) : currentTime;
    const key = `${time} ${paused}`;
    if (key === this.#shown?.key || (!paused && this.#updating)) return void (this.#updating = false);
    const frameLength = media.timeOf(currentFrame + 1) - media.timeOf(currentFrame);
    this.#reading = true;
    void this.#window
      .read(time)
      .then(
        (planes) => ({ planes }),
        (error: unknown) => ({ planes: [], problem: isAbort(error) ? undefined : messageOf(error) }),
      )
      .then((result) => {
        this.#shown = { key, frameLength, ...result };
        this.#reading = false;
        this.#updating = true;
        this.requestUpdate();
      });
  }

  #draw({ planes, frameLength }: { planes: Float32Array[]; frameLength: number }): void {
    const canvas = this.renderRoot.querySelector('canvas');
    if (!canvas) return;
    const { context, width, height } = prepareCanvas(canvas);
    const step = (frameLength / (2 * REACH)) * width;
    const lane = height / planes.length;
    const names = this.#names;
    context.fillStyle = 'rgb(255 255 255 / 0.1)';
    for (let x = (width / 2) % step; step > 3 && x < width; x += step) context.fillRect(Math.round(x), 0, 1, height);
    context.fillStyle = 'rgb(108 184 255 / 0.25)';
    context.fillRect(width / 2, 0, step, height);
    planes.forEach((plane, channel) => {
      context.fillStyle = this.#isHeard(channel) ? '#7fd99a' : '#4b5563';
      for (let x = 0; x < width; x++) {
        const [low, high] = extremes(plane, x / width, (x + 1) / width).map(
          (sample) => (clamp(sample, -1, 1) * (lane - 2)) / 2,
        );
        context.fillRect(x, (channel + 0.5) * lane - high - 0.5, 1, high - low + 1);
      }
      context.fillStyle = '#aab0b9';
      context.fillText(names[channel] ?? '', 4, channel * lane + 11);
    });
  }

  #channel(name: string, channel: number): TemplateResult {
    const { planes = [], frameLength = 0 } = this.#shown ?? {};
    // While it plays, the meter looks back far enough to miss no peak between updates.
    const from = this.player.playback.paused ? 0.5 : 0.5 - (2 * this.interval) / 1000 / (2 * REACH);
    const [low, high] = planes[channel] ? extremes(planes[channel], from, 0.5 + frameLength / (2 * REACH)) : [0, 0];
    const level = this.#isHeard(channel) ? 20 * Math.log10(Math.max(-low, high)) : -Infinity;
    const share = clamp(1 - level / FLOOR);
    const button = (kind: 'solo' | 'mute', label: string): TemplateResult => {
      const chosen = this.player.settings.channels?.[kind] ?? [];
      const on = chosen.includes(channel);
      const next = (on ? chosen.filter((other) => other !== channel) : [...chosen, channel]).map((other) => other + 1);
      return html`<button
        type="button"
        aria-label="${label} ${name}"
        title=${label}
        aria-pressed=${on}
        @click=${() => this.player.setAttribute(`${kind}-channels`, next.join(' ') || null)}
      >
        ${label[0]}
      </button>`;
    };
    return html`<div class="channel">
      <span class="note">${name}</span>
      <div
        class="meter"
        role="meter"
        aria-label="Peak of ${name}"
        aria-valuemin=${FLOOR}
        aria-valuemax="0"
        aria-valuenow=${clamp(level, FLOOR, 0).toFixed(1)}
      >
        <div .style=${`clip-path: inset(0 ${100 - 100 * share}% 0 0)`}></div>
      </div>
      <span class="level ${level > -0.1 ? 'bad' : ''}"
        >${level > -100 ? level.toFixed(1).replace('-', '−') : '−∞'}</span
      >
      ${button('solo', 'Solo')}${button('mute', 'Mute')}
    </div>`;
  }

  protected override render(): TemplateResult {
    const { player } = this;
    const { clip } = player.playback;
    if (!clip?.hasSound)
      return section('Audio', note(clip ? 'This clip has no audio that plays here.' : 'There is no clip yet.'));
    const choices = soundChoices(clip, player.settings, fillIn, 'en');
    const names = this.#names;
    const height = names.length * clamp(LANES_HEIGHT / names.length, MIN_LANE, MAX_LANE);
    return html`${section(
      'Around this frame',
      html`<canvas role="img" aria-label="Waveform of the audio" .style=${`height: ${height || MAX_LANE}px`}></canvas>`,
      note(this.#shown?.problem, 'bad'),
      toggle('Play the audio of each step', !!player.settings.stepSound, (on) =>
        player.setAttribute('step-sound', on ? '' : null),
      ),
    )}${section(
      'Peaks, in dBFS',
      choices.length > 1
        ? menu(
            'Track',
            choices.map(({ name }, i) => [String(i), name] as const),
            String(choices.findIndex(({ chosen }) => chosen)),
            (i) => player.configure({ soundTracks: choices[Number(i)].tracks }),
          )
        : nothing,
      ...names.map((name, channel) => this.#channel(name, channel)),
    )}`;
  }
}

define('apv-audio-panel', SoundPanel);
