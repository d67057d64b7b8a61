import { css, html, nothing, type CSSResultGroup, type TemplateResult } from 'lit';
import type { CodedFrame } from '../../bitstream/coded-frame.js';
import { findBreaches } from '../../bitstream/conformance.js';
import { MACROBLOCK, tileGrid } from '../../bitstream/frame-header.js';
import type { OpenMedia } from '../../container/media.js';
import { countOf } from '../../base/count.js';
import { type Problem, verifyFrames } from '../../review/verify.js';
import { define } from '../../ui/define.js';
import type { ActiveClip } from '../../ui/player-model.js';
import { formatBytes, formatNumber } from '../format.js';
import type { TileOverlay } from '../inspection.js';
import type { Outcome } from '../saving/long-task.js';
import { Panel } from '../panel.js';
import { extent, tileValues } from '../tile-values.js';
import { action, infoList, note, row, section, segments, titled, type Choices } from '../widgets.js';
import './size-chart.js';
import './unit-tree.js';

const OVERLAYS: Choices<TileOverlay> = titled(['off', 'grid', 'qp', 'bytes'], { qp: 'QP' });

/** Over the second around a frame. */
function bitRateAt({ samples, timeline, frameCount, frameRate }: OpenMedia, index: number): number {
  const length = Math.min(frameCount, Math.max(1, Math.round(frameRate)));
  const first = Math.max(0, Math.min(index - (length >> 1), frameCount - length));
  let bytes = 0;
  for (let i = first; i < first + length; i++) bytes += samples.size(i);
  return (8 * bytes) / (timeline.timeOf(first + length) - timeline.timeOf(first));
}

class CodecPanel extends Panel {
  static override styles: CSSResultGroup = [
    Panel.styles,
    css`
      li > button {
        height: auto;
        padding: 0;
        border: 0;
        background: none;
        text-align: left;
        text-decoration: underline;
        vertical-align: top;
        white-space: normal;
      }
      .ramp {
        flex: 1;
        height: 8px;
        border-radius: 4px;
        background: linear-gradient(90deg in hsl decreasing hue, hsl(240 85% 55%), hsl(0 85% 55%));
      }
    `,
  ];

  /** `to` is Infinity for the whole clip. */
  #check({ clip: { media }, decoder }: ActiveClip, from: number, to: number): Promise<void> {
    const { player } = this;
    const detailOf = ({ message, frame }: Problem): unknown =>
      frame === undefined ? message : action(message, () => (player.pause(), player.seek(frame)));
    return this.inspection.checking.run(async (signal, progress): Promise<Outcome> => {
      const onProgress = ({ frames, totalFrames }: { frames: number; totalFrames: number }): void =>
        progress(frames / totalFrames);
      const { ok, frames, hashed, problems } = await verifyFrames(media, decoder!, { signal, onProgress }, from, to);
      if (!ok)
        return {
          tone: 'bad',
          text: `${from === to ? `Frame ${from}` : 'The clip'} is damaged.`,
          details: problems.map(detailOf),
        };
      if (from === to)
        return {
          tone: 'good',
          text: hashed ? `Frame ${from} matches its hash.` : `Frame ${from} decodes without damage. It has no hash.`,
        };
      if (hashed === frames && frames > 1) return { tone: 'good', text: `All ${frames} frames match their hashes.` };
      const hashes = hashed === 0 ? 'It has no frame hashes.' : `Hashes that match: ${hashed}.`;
      return {
        tone: 'good',
        text: `The clip is verified: ${countOf(frames, 'frame')} decoded without damage. ${hashes}`,
      };
    });
  }

  #tiles(coded: CodedFrame, damaged: readonly number[]): TemplateResult {
    const { inspection } = this;
    const { header } = coded;
    const { columns, rows } = tileGrid(header);
    const span = (values: (number | undefined)[], format: (value: number) => string): string =>
      [...new Set(extent(values).map(format))].join(' to ');
    const qps = (coded.tiles.find(Boolean)?.components ?? []).map((_, plane) =>
      span(
        coded.tiles.map((tile) => tile?.components[plane].qp),
        String,
      ),
    );
    const mapped =
      inspection.state.tiles === 'qp' || inspection.state.tiles === 'bytes' ? inspection.state.tiles : undefined;
    const [low, high] = mapped ? extent(tileValues(coded, mapped)).map(mapped === 'qp' ? String : formatBytes) : [];
    return section(
      'Tiles',
      segments('Tile overlay', OVERLAYS, inspection.state.tiles, (tiles) => inspection.set({ tiles })),
      mapped ? row(note(low), html`<div class="ramp"></div>`, note(high)) : nothing,
      infoList(
        [
          'Grid',
          `${columns} × ${rows} tiles of ${header.tileWidthInMbs * MACROBLOCK} × ${header.tileHeightInMbs * MACROBLOCK}`,
        ],
        ['QP by plane', qps.join(' · ')],
        ['Tile size', span(tileValues(coded, 'bytes'), formatBytes)],
        ['Matrices', header.matrices ? 'Custom' : 'Flat'],
        [
          damaged.length === 1 ? 'Damaged tile' : 'Damaged tiles',
          damaged.length > 0 &&
            html`<span class="bad">No. ${damaged.slice(0, 40).join(', ')}${damaged.length > 40 ? ', …' : ''}</span>`,
        ],
      ),
    );
  }

  protected override render(): TemplateResult {
    const { player, inspection } = this;
    const { frameSet } = player.picture;
    const { clip, active, quality } = player.playback;
    if (!frameSet || !clip || !active) return section('Codec', note('There is no frame yet.'));
    const coded = inspection.codedFrame;
    const picture = frameSet.frame?.picture;
    const bitRate = bitRateAt(clip.media, frameSet.index);
    const breaches = coded && findBreaches(coded.header, clip.media.frameRate, bitRate);
    const { running } = inspection.checking;
    return html`${coded ? this.#tiles(coded, frameSet.frame?.damagedTiles ?? []) : nothing}
    ${section(
      'Frame sizes',
      html`<apv-size-chart .player=${player} .inspection=${inspection}></apv-size-chart>`,
      infoList(
        [
          'This frame',
          frameSet.packet &&
            `${formatBytes(frameSet.packet.data.length)}; ${formatNumber(bitRate / 1e6, 3)} Mbit/s here`,
        ],
        [
          'Decode time',
          picture &&
            `${frameSet.milliseconds.toFixed(1)} ms${picture.scale > 1 ? ` at 1/${picture.scale} size` : ''}; ${picture.milliseconds.toFixed(1)} ms of work`,
        ],
        ['Dropped frames', `${quality.dropped} of ${quality.dropped + quality.presented}`],
      ),
    )}
    ${
      breaches
        ? section(
            'Profile, level and band',
            breaches.length > 0
              ? html`<ul class="bad">
                  ${breaches.map((text) => html`<li>${text}</li>`)}
                </ul>`
              : note('No breach.', 'good'),
          )
        : nothing
    }
    ${section(
      'Verify',
      row(
        action('Verify this frame', () => this.#check(active, frameSet.index, frameSet.index), running),
        action('Verify the whole clip', () => this.#check(active, clip.media.firstAvailable, Infinity), running),
      ),
      inspection.checking.render(this),
    )}
    ${section('Access unit', html`<apv-unit-tree .player=${player} .inspection=${inspection}></apv-unit-tree>`)}`;
  }
}

define('apv-codec-panel', CodecPanel);
