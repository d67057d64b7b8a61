// The summary: format, colour and where it came from, and every metadata payload.
import { css, type CSSResultGroup, html, nothing, type TemplateResult } from 'lit';
import { levelName, profileName } from '../../bitstream/profiles.js';
import type { MetadataEntry } from '../../bitstream/metadata/describe-payload.js';
import type { Chromaticity } from '../../bitstream/metadata/mastering.js';
import type { SideData } from '../../bitstream/metadata/side-data.js';
import { labelOf } from '../../color/code-points.js';
import type { Lut } from '../../color/lut.js';
import type { ResolvedColor } from '../../color/picture-rule.js';
import type { OpenMedia } from '../../container/media.js';
import { countOf } from '../../base/count.js';
import type { DecodedFrame } from '../../decoder/frame.js';
import { apvFrameInfo, bitRateOf, infoOf } from '../../review/clip-info.js';
import { formatTime } from '../../ui/controls/format.js';
import { define } from '../../ui/define.js';
import { download } from '../../ui/download.js';
import { diagnosticsOf } from '../diagnostics.js';
import { describeLut, formatBytes, formatNumber } from '../format.js';
import { describeCodec } from '../../container/codecs.js';
import type { Clip } from '../../playback/clip.js';
import { Panel } from '../panel.js';
import { action, type InfoRow, infoList, note, section } from '../widgets.js';
import { grainSection } from './grain-section.js';
import { describeOutput } from './output-text.js';

/** The panel shows so much; the JSON has all. */
const MAX_PAYLOADS: number = 100;
const MAX_BYTES: number = 1024;
const CONTAINER_NAMES: Readonly<Record<string, string>> = {
  apv: 'Raw APV',
  mp4: 'MP4',
  mov: 'QuickTime',
  matroska: 'Matroska',
};
const TONE_MAPS: Readonly<Record<string, string>> = {
  bt2390: 'BT.2390',
  hdr10plus: 'HDR10+ curve',
  clip: 'Clip',
  none: 'None (SDR)',
};

function describe(value: unknown): string {
  if (typeof value === 'number') return formatNumber(value, 5);
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) ? value.map(describe).join(', ') : `(${Object.values(value).map(describe).join(', ')})`;
}

/** Lists of large objects are spelled out field by field. */
function fieldRows(fields: object, prefix: string = ''): InfoRow[] {
  return Object.entries(fields).flatMap(([key, value]: [string, unknown]): InfoRow[] => {
    const name = prefix + key;
    const large = (item: unknown): item is object =>
      typeof item === 'object' && item !== null && !Array.isArray(item) && Object.keys(item).length > 2;
    if (Array.isArray(value) && value.some(large))
      return value.flatMap((item, i) => fieldRows(Object(item) as object, value.length > 1 ? `${name} ${i} ` : prefix));
    return large(value) && prefix.length < 200
      ? fieldRows(value, `${name} `)
      : [[name, value === undefined ? undefined : describe(value)]];
  });
}

function payload({ name, type, uuid, hex, text, fields, malformed }: MetadataEntry): TemplateResult {
  const bytes = hex.slice(0, 2 * MAX_BYTES).replace(/(..)(?!$)/g, '$1 ') + (hex.length > 2 * MAX_BYTES ? ' …' : '');
  const readable = text?.slice(0, MAX_BYTES).replace(/[^\P{C}\n]|\ufffd/gu, '·');
  return html`<details ?open=${!!malformed}>
    <summary>
      <span class="origin">${formatBytes(hex.length / 2)}</span
      >${name}${malformed ? html` <span class="bad">malformed</span>` : nothing}
    </summary>
    <div class="payload">
      ${note(malformed, 'bad')}
      ${infoList(['Type', type], ['UUID', uuid && html`<code>${uuid}</code>`], ...fieldRows(fields ?? {}), ['Text', readable || undefined])}
      ${fields ? nothing : html`<pre>${bytes}</pre>`}
    </div>
  </details>`;
}

function formatRows(frame: DecodedFrame, media: OpenMedia, shown: { width: number; height: number }): InfoRow[] {
  const { header } = frame.picture;
  const { geometry } = media.video;
  const { frameCount } = media;
  const changes = [
    geometry.rotation > 0 && `turned ${geometry.rotation}°`,
    geometry.mirrored && 'mirrored',
    geometry.pixelAspect !== 1 && `pixel aspect ${formatNumber(geometry.pixelAspect)}`,
    geometry.crop && 'cropped',
  ].filter(Boolean);
  return [
    ['Picture', `${header.width} × ${header.height}, ${frame.chromaFormat}, ${frame.bitDepth} bits`],
    ['Shown as', changes.length > 0 && `${shown.width} × ${shown.height}, ${changes.join(', ')}`],
    ['Profile', `${profileName(header.profile)}, level ${levelName(header.level)}, band ${header.band}`],
    ['Rate', `${formatNumber(media.frameRate, 5)} fps, ${formatNumber(bitRateOf(media) / 1e6, 3)} Mbit/s`],
    ['Length', `${countOf(frameCount, 'frame')}, ${formatTime(media.duration)}${media.isIndexed ? '' : ' so far'}`],
    ['Container', CONTAINER_NAMES[media.format]],
    ...media.container.sound.map(({ codec, audio }, i, { length }): InfoRow => [
      length > 1 ? `Audio ${i + 1}` : 'Audio',
      `${codec}, ${audio.sampleRate / 1000} kHz, ${audio.channels} ch`,
    ]),
  ];
}

function colorRows(color: ResolvedColor, lut: Lut | undefined): InfoRow[] {
  const { origins } = color;
  return [
    ['Primaries', labelOf('primaries', color.primaries), origins.primaries],
    ['Transfer', labelOf('transfer', color.transfer), origins.transfer],
    ['Matrix', labelOf('matrix', color.matrix), origins.matrix],
    ['Range', color.fullRange ? 'Full' : 'Limited', origins.fullRange],
    ['Peak', color.toneMap !== 'none' && `${formatNumber(color.peak)} nits`, origins.peak],
    lut ? ['LUT', describeLut(lut)] : ['Tone map', TONE_MAPS[color.toneMap]],
  ];
}

function lightRows({ masteringDisplay: display, contentLight: light, origins }: SideData): InfoRow[] {
  const point = ({ x, y }: Chromaticity): string => `${x.toFixed(4)}, ${y.toFixed(4)}`;
  const nits = (value: number | undefined): string =>
    value === undefined ? 'Not stated' : value ? `${value} nits` : '0 (unknown)';
  const points = (['red', 'green', 'blue', 'white'] as const).map((name): InfoRow => [
    `MDCV ${name}`,
    display && point(display[name]),
  ]);
  return [
    ['MaxCLL', nits(light?.maxCLL), origins.contentLight],
    ['MaxFALL', nits(light?.maxFALL), origins.contentLight],
    [
      'MDCV',
      display ? `${formatNumber(display.minLuminance, 3)} to ${formatNumber(display.maxLuminance)} nits` : 'Not stated',
      origins.masteringDisplay,
    ],
    ...points,
  ];
}

function sphereRows({ spherical, stereo }: SideData): InfoRow[] {
  return [
    ['Projection', spherical?.projection, 'container'],
    [
      'Yaw, pitch, roll',
      spherical &&
        [spherical.yaw, spherical.pitch, spherical.roll].map((degrees) => `${formatNumber(degrees)}°`).join(', '),
    ],
    [
      'Bounds',
      spherical?.bounds &&
        Object.entries(spherical.bounds)
          .map(([edge, share]) => `${edge} ${formatNumber(share * 100, 3)}%`)
          .join(', '),
    ],
    ['Padding', spherical?.padding === undefined ? undefined : `${spherical.padding} pixels`],
    ['Stereo', stereo, 'container'],
  ];
}

function otherCodecSections({ kind, media, firstFrame }: Clip): TemplateResult {
  if (kind === 'timed')
    return section('Format', note("The clip's index cannot be read, so the browser plays it by time alone."));
  const { width, height, chromaFormat, bitDepth, profile, frameRate, frameCount, duration, color, tags } = infoOf(
    media,
    firstFrame,
  );
  return html`${section(
    'Format',
    infoList(
      ['Codec', `${describeCodec(media.container.video.codec)} ${profile}`],
      ['Picture', `${width} × ${height}, ${chromaFormat}, ${bitDepth} bits`],
      ['Rate', `${formatNumber(frameRate, 5)} fps, ${formatNumber(bitRateOf(media) / 1e6, 3)} Mbit/s`],
      ['Length', `${countOf(frameCount, 'frame')}, ${formatTime(duration)}`],
      ['Container', CONTAINER_NAMES[media.format]],
      ['Colour', `${color.primaries}, ${color.transfer}`, 'container'],
    ),
  )}${Object.keys(tags).length > 0 ? section('Clip', infoList(...Object.entries(tags))) : nothing}`;
}

class InfoPanel extends Panel {
  static override styles: CSSResultGroup = [
    Panel.styles,
    css`
      .payload {
        display: grid;
        gap: 6px;
        margin: 2px 0 8px 13px;
      }
      .diagnostics {
        max-height: none;
        white-space: pre-wrap;
        user-select: text;
      }
      section > details + details:not(:first-child) {
        margin-top: 0;
      }
    `,
  ];

  #diagnostics?: { text: string; outcome: string; clip?: Clip };

  /** The timecode and the side data are those of the frame on screen. */
  #save(media: OpenMedia, index: number, { picture: { header }, sideData }: DecodedFrame): void {
    const info = infoOf(media, apvFrameInfo(header, sideData));
    const json = JSON.stringify(
      { ...info, frame: index, timecode: media.timecodeOf(index), startTimecode: info.timecode },
      undefined,
      2,
    );
    download(json, `${this.player.clipName()}-${index}.json`);
  }

  protected override render(): TemplateResult {
    const { warnings } = this.player.notices;
    const list = html`<ul class="bad">
      ${warnings.map((text) => html`<li>${text}</li>`)}
    </ul>`;
    return html`${warnings.length > 0 ? section(countOf(warnings.length, 'warning'), list) : nothing}${this.#sections()}${this.#diagnosticsSection()}`;
  }

  async #copyDiagnostics(): Promise<void> {
    const text = diagnosticsOf(this.player);
    let outcome = 'This text is on the clipboard. Nothing was sent anywhere.';
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      outcome = 'The browser refused the clipboard. Select this text and copy it.';
    }
    this.#diagnostics = { text, outcome, clip: this.player.playback.clip };
    this.requestUpdate();
  }

  #diagnosticsSection(): TemplateResult {
    const made = this.#diagnostics?.clip === this.player.playback.clip ? this.#diagnostics : undefined;
    return section(
      'Diagnostics',
      action('Copy diagnostics', () => this.#copyDiagnostics()),
      html`<div role="status">${note(made?.outcome)}</div>`,
      made ? html`<pre class="diagnostics">${made.text}</pre>` : nothing,
    );
  }

  #sections(): TemplateResult {
    const { scene, frameSet, natural } = this.player.picture;
    const { clip, error } = this.player.playback;
    if (clip && clip.kind !== 'apv') return otherCodecSections(clip);
    if (!scene || !frameSet || !clip)
      return section('Format', note(error ? 'The clip cannot be read.' : 'There is no picture yet.'));
    const { main } = scene;
    const { index } = frameSet;
    const { media } = clip;
    const { sideData } = main.frame;
    const { metadata } = sideData;
    const tags = Object.entries(media.tags);
    return html`${section('Format', infoList(...formatRows(main.frame, media, natural)))}
    ${section(
      'Colour',
      infoList(...colorRows(main.color, scene.look.lut), ['Output', describeOutput(this.player)]),
      main.color.unsupported.map((field) => note(`H.273 ${field} is not supported.`, 'bad')),
    )}
    ${section('Light', infoList(...lightRows(sideData)))}
    ${frameSet.frameType === 'primary' ? grainSection(frameSet.packet!, main.frame, this.player.settings.selection.filmGrain) : nothing}
    ${sideData.spherical || sideData.stereo ? section('360 and stereo', infoList(...sphereRows(sideData))) : nothing}
    ${tags.length > 0 ? section('Clip', infoList(...tags)) : nothing}
    ${section(
      'Metadata',
      metadata.slice(0, MAX_PAYLOADS).map(payload),
      note(
        metadata.length === 0
          ? 'This frame has none.'
          : metadata.length > MAX_PAYLOADS && `The JSON has ${metadata.length - MAX_PAYLOADS} more.`,
      ),
      action('Save as JSON', () => this.#save(media, index, this.player.picture.scene?.main.frame ?? main.frame)),
    )}`;
  }
}

define('apv-info-panel', InfoPanel);
