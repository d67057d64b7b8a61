import { html, nothing, type TemplateResult } from 'lit';
import { decodeName } from '../../base/decode-name.js';
import type { Comparison } from '../../render/scene.js';
import { define } from '../../ui/define.js';
import { psnr } from '../analysis/psnr.js';
import { inSlices } from '../../base/slices.js';
import { planeNames } from '../format.js';
import { Panel } from '../panel.js';
import {
  action,
  infoList,
  filePicker,
  note,
  row,
  section,
  segments,
  slider,
  titled,
  type Choices,
  type InfoRow,
} from '../widgets.js';

const MODES: Choices<Comparison['mode']> = titled(['wipe', 'flip', 'difference']);

class ComparePanel extends Panel {
  readonly #psnr = this.measure(
    () => [this.player.playback.paused ? this.player.picture.frameSet : undefined],
    async ([frameSet], signal) => {
      const { frame, other } = frameSet ?? {};
      if (!other || frame?.picture.scale !== 1 || !frame.covers(undefined)) return undefined;
      const frames = [frame.clone(), other.clone()] as const;
      const values = await inSlices(psnr(...frames), signal).finally(() => frames.forEach((held) => held.close()));
      return { frameSet, values };
    },
  );

  #openUrl(event: SubmitEvent): void {
    event.preventDefault();
    const url = (event.target as HTMLFormElement).querySelector('input')!.value.trim();
    if (url) void this.inspection.compareWith(url, decodeName(url.split(/[?#]/)[0].split('/').pop() || url));
  }

  #measures(): unknown {
    const { frameSet, scene } = this.player.picture;
    const { paused } = this.player.playback;
    const other = this.inspection.other?.media;
    if (!frameSet?.frame || !scene || !other) return nothing;
    if (other.isIndexed && frameSet.index >= other.frameCount)
      return note(`The second clip ends with frame ${other.frameCount - 1}, so the first is shown alone.`, 'bad');
    if (frameSet.otherError) return note(`The second clip's frame cannot be shown. ${frameSet.otherError}`, 'bad');
    const ours = (frameSet.packet?.framing ?? this.player.picture.format!.video).geometry;
    const theirs = other.video.geometry;
    if (ours.rotation !== theirs.rotation || ours.mirrored !== theirs.mirrored)
      return note('The two clips are rotated or mirrored differently, so their pixels do not correspond.');
    const values = this.#psnr.value?.frameSet === frameSet ? this.#psnr.value.values : undefined;
    if (!values) return note(paused ? 'Measuring…' : 'Pause to measure.');
    if (values.every((value) => value === undefined)) return note('The two clips differ in size, so there is none.');
    const names = planeNames(values.length, scene.main.color.matrix);
    const text = (value: number | undefined): string =>
      value === undefined ? 'The sampling differs' : value === Infinity ? '∞ (identical)' : `${value.toFixed(2)} dB`;
    return infoList(...values.map((value, plane): InfoRow => [names[plane], text(value)]));
  }

  #mode({ mode, wipe, flipped, gain }: Comparison): TemplateResult {
    const set = this.inspection.setComparison.bind(this.inspection);
    const settings = {
      wipe: () => slider('Position', [0, 1, 0.01], wipe, `${Math.round(wipe * 100)}%`, (value) => set({ wipe: value })),
      flip: () =>
        segments(
          'Shown clip',
          [
            [false, 'A: this clip'],
            [true, 'B: second clip'],
          ],
          flipped,
          (value) => set({ flipped: value }),
        ),
      difference: () => slider('Gain', [0, 10, 1], Math.log2(gain), `${gain}×`, (stops) => set({ gain: 2 ** stops })),
    };
    return section(
      'Show',
      segments('Comparison', MODES, mode, (value) => set({ mode: value })),
      settings[mode](),
    );
  }

  protected override render(): TemplateResult {
    const { inspection } = this;
    const { comparison } = this.player.picture;
    return html`${section(
      'Second clip',
      comparison
        ? html`<p>${inspection.other?.name}</p>`
        : note('Open a second clip to compare it with this one, frame by frame.'),
      row(
        filePicker('Open a second clip…', undefined, (file) => inspection.compareWith(file, file.name)),
        comparison ? action('Stop comparing', () => inspection.endComparison()) : nothing,
      ),
      html`<form class="row" @submit=${this.#openUrl}>
        <input
          class="grow"
          type="text"
          inputmode="url"
          aria-label="URL of the second clip"
          placeholder="Or its URL"
        /><button>Open</button>
      </form>`,
      inspection.opening.render(this),
    )}
    ${comparison ? [this.#mode(comparison), section('PSNR', this.#measures())] : nothing}`;
  }
}

define('apv-compare-panel', ComparePanel);
