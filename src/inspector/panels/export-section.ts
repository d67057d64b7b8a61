// The export to share: the range as the player shows and plays it, in an MP4.
import { type LitElement, nothing, type TemplateResult } from 'lit';
import { countOf } from '../../base/count.js';
import { hdrColorOf, SRGB } from '../../color/display.js';
import { resolveColor } from '../../color/picture-rule.js';
import type { RemuxProgress } from '../../export/run-export.js';
import type { Clip } from '../../playback/clip.js';
import type { Size } from '../../render/placement.js';
import { defaultBitrate, sizeAt, SOUND_BITRATE } from '../../transcode/sizes.js';
import type { ExportSettings } from '../../transcode/transcode.js';
import type { ActiveClip, PlayerModel } from '../../ui/player-model.js';
import { formatBytes } from '../format.js';
import type { Inspection } from '../inspection.js';
import { fileTarget } from '../../ui/file-target.js';
import type { Outcome } from '../saving/long-task.js';
import { savedFilters, savedMarkers, type SavedRange } from '../saving/saved-range.js';
import { action, type Choices, menu, note, row, section, toggle } from '../widgets.js';

/** By the picture's shorter side. None enlarges it. */
const PRESETS: Choices<string> = [
  ['720', 'Small, for chat (720p)'],
  ['1080', 'Standard (1080p)'],
  ['Infinity', 'Full size'],
];

/** What the player applies to the picture. A clip in another codec shows none of it, and so is exported without it. */
function looksOf(
  { picture, settings }: PlayerModel,
  { kind }: Clip,
): Pick<ExportSettings, 'overrides' | 'lut' | 'channels'> {
  return kind === 'apv'
    ? { overrides: picture.overrides, lut: picture.lut, channels: settings.channels }
    : { overrides: {} };
}

function canBeHdr(player: PlayerModel, clip: Clip): boolean {
  const { overrides, lut } = looksOf(player, clip);
  return !lut && !!clip.firstFrame && hdrColorOf(resolveColor(clip.firstFrame.sideData, overrides)) !== SRGB;
}

function plan(
  player: PlayerModel,
  clip: Clip,
  { from, last }: SavedRange,
): { size: Size; isHdr: boolean; bytes: number } {
  const { media } = clip;
  const { natural } = player.picture;
  const isHdr = player.saveOptions.hdr && canBeHdr(player, clip);
  const size = sizeAt(
    natural,
    natural.height * Math.min(1, player.saveOptions.copySize / Math.min(natural.width, natural.height)),
  );
  const bitrate =
    defaultBitrate(isHdr ? 'hevc' : 'h264', size, media.frameRate) +
    (media.container.sound.length > 0 ? SOUND_BITRATE : 0);
  return { size, isHdr, bytes: (bitrate * (media.timeOf(last + 1) - media.timeOf(from))) / 8 };
}

/** Names all that makes the export differ from the plain clip. */
function changesOf(player: PlayerModel, clip: Clip): string[] {
  const { picture, settings, saveOptions } = player;
  const { overrides, lut, channels } = looksOf(player, clip);
  const { frameType = 'primary' } = picture.frameSet ?? {};
  const listed = (numbers: readonly number[]): string => numbers.map((channel) => channel + 1).join(', ');
  return [
    frameType !== 'primary' && `the ${frameType} frames in place of the picture`,
    Object.values(overrides).some((value) => value !== undefined) && 'the colour overrides',
    lut && 'the LUT',
    picture.viewpoint.desqueeze && 'the desqueeze',
    clip.kind === 'apv' && (saveOptions.filters ?? settings.selection.filters) && 'the filters below',
    channels?.solo.length && `only audio channel ${listed(channels.solo)}`,
    channels?.mute.length && `audio channel ${listed(channels.mute)} muted`,
  ].filter((change) => typeof change === 'string' && change !== '') as string[];
}

function save({ player, sharing }: Inspection, { clip }: ActiveClip, range: SavedRange): Promise<void> {
  const { picture, settings, saveOptions } = player;
  const { media } = clip;
  const { isHdr, bytes } = plan(player, clip, range);
  const name = `${player.clipName()}${settings.range ? `-${range.from}-${range.last}` : ''}-${isHdr ? 'hdr' : 'h264'}.mp4`;
  return sharing.run(async (signal, progress): Promise<Outcome> => {
    const chosen: ExportSettings = {
      ...looksOf(player, clip),
      dynamicRange: isHdr ? 'high' : 'standard',
      shorterSide: saveOptions.copySize,
      viewpoint: { ...picture.viewpoint, projection: 'flat', zoom: undefined },
      selection: { ...settings.selection, filters: savedFilters(player), withAlpha: false, other: undefined },
      burnIn: saveOptions.burnIn ? ['timecode', 'frame'] : [],
      markers: savedMarkers(player),
      sound: settings.soundTracks?.map((place) => media.container.sound[place]),
    };
    const [target, { encodeRange }] = await Promise.all([
      fileTarget(name, bytes),
      import('../../transcode/transcode.js'),
    ]);
    const onProgress = ({ frames, totalFrames }: RemuxProgress): void => progress(frames / totalFrames);
    const { from, to } = range;
    const result = await encodeRange(
      media,
      { from, to, target, signal, onProgress, workerUrl: player.workerUrl() },
      chosen,
    );
    const text = `Saved ${name}: ${countOf(result.frames, 'frame')}, ${formatBytes(result.bytes)}.`;
    return { tone: 'good', text, details: result.warnings };
  });
}

export function exportSection(
  host: LitElement,
  inspection: Inspection,
  active: ActiveClip,
  range: SavedRange,
): TemplateResult {
  const { player, sharing } = inspection;
  const { saveOptions: options } = player;
  const { size, isHdr, bytes } = plan(player, active.clip, range);
  const changes = new Intl.ListFormat('en').format(changesOf(player, active.clip));
  const shape = options.filters ? '' : `${size.width}\u00a0×\u00a0${size.height}, `;
  const sizes: Choices<string> = PRESETS.some(([value]) => Number(value) === options.copySize)
    ? PRESETS
    : [...PRESETS, [String(options.copySize), `${options.copySize}p`]];
  return section(
    isHdr ? 'HDR export' : 'H.264 export',
    menu('Size', sizes, String(options.copySize), (preset) => (options.copySize = Number(preset))),
    canBeHdr(player, active.clip) ? toggle('Keep HDR, in 10 bits', options.hdr, (on) => (options.hdr = on)) : nothing,
    toggle('Burn in the timecode and frame', options.burnIn, (on) => (options.burnIn = on)),
    player.markers.list.some(({ shapes }) => shapes?.length)
      ? toggle('Include the drawings, also in a PNG', options.drawings, (on) => (options.drawings = on))
      : nothing,
    note(
      `An MP4 ${isHdr ? 'in HDR' : 'that plays anywhere, in SDR'}${changes && `, with ${changes}`}: frames ${range.from} to ${range.last}, ${shape}about ${formatBytes(bytes)}.`,
    ),
    row(action('Export', () => save(inspection, active, range), sharing.running)),
    sharing.render(host),
  );
}
