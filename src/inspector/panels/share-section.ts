// The H.264 export: the range as the player shows it, in an MP4 that plays anywhere.
import { type LitElement, nothing, type TemplateResult } from 'lit';
import type { SoundTrack } from '../../container/container.js';
import type { RemuxProgress } from '../../export/run-export.js';
import type { OpenMedia } from '../../container/media.js';
import { countOf } from '../../base/count.js';
import type { Clip } from '../../playback/clip.js';
import type { Size } from '../../render/placement.js';
import { goodBitrate, sizeAt, SOUND_BITRATE } from '../../transcode/sizes.js';
import { chooseSoundCodec } from '../../transcode/sound-codec.js';
import type { CopySettings } from '../../transcode/transcode.js';
import type { ActiveClip, PlayerModel } from '../../ui/player-model.js';
import { fileTarget } from '../saving/files.js';
import { formatBytes } from '../format.js';
import type { Inspection } from '../inspection.js';
import type { Outcome } from '../saving/long-task.js';
import { savedFilters, savedMarkers, type SavedRange } from '../saving/saved-range.js';
import { action, type Choices, menu, note, row, section, toggle } from '../widgets.js';

/** By the picture's shorter side. None enlarges it. */
const PRESETS: Choices<string> = [
  ['720', 'Small, for chat (720p)'],
  ['1080', 'Standard (1080p)'],
  ['Infinity', 'Full size'],
];
const SOUND_PROBLEMS: Readonly<Record<string, string>> = {
  opus: 'This browser encodes no AAC, so the audio will be Opus, which some phones and editors do not play.',
  undefined: 'This browser encodes no audio, so the export will have none.',
};

/** Tells the user in advance if the export's audio will not play everywhere. */
export async function soundProblemOf({ media }: Clip, heard: readonly number[]): Promise<string | undefined> {
  return heard.length > 0 ? SOUND_PROBLEMS[String(await chooseSoundCodec(tracksAt(media, heard), true))] : undefined;
}

function tracksAt({ container }: OpenMedia, places: readonly number[]): SoundTrack[] {
  return places.map((place) => container.sound[place]);
}

function plan(
  { picture: { natural }, saveOptions }: PlayerModel,
  media: OpenMedia,
  { from, last }: SavedRange,
): { size: Size; isFull: boolean; bytes: number } {
  const share = Math.min(1, saveOptions.copySize / Math.min(natural.width, natural.height));
  const size = sizeAt(natural, natural.height * share);
  const bitrate = goodBitrate('h264', size, media.frameRate) + (media.container.sound.length > 0 ? SOUND_BITRATE : 0);
  return { size, isFull: share === 1, bytes: (bitrate * (media.timeOf(last + 1) - media.timeOf(from))) / 8 };
}

function save({ player, sharing }: Inspection, { clip, decoder }: ActiveClip, range: SavedRange): Promise<void> {
  const { picture, settings, saveOptions } = player;
  const { media } = clip;
  const { size, isFull, bytes } = plan(player, media, range);
  const name = `${player.clipName()}${settings.range ? `-${range.from}-${range.last}` : ''}-copy.mp4`;
  return sharing.run(async (signal, progress): Promise<Outcome> => {
    const copy: Omit<CopySettings, 'target'> = {
      from: range.from,
      to: range.to,
      height: isFull ? undefined : size.height,
      overrides: picture.overrides,
      lut: picture.lut,
      viewpoint: { ...picture.viewpoint, projection: 'flat', zoom: undefined },
      selection: { ...settings.selection, filters: savedFilters(player), withAlpha: false, other: undefined },
      burnIn: saveOptions.burnIn ? ['timecode', 'frame'] : [],
      markers: savedMarkers(player),
      sound: settings.soundTracks && tracksAt(media, settings.soundTracks),
    };
    const [target, { makeCopy }] = await Promise.all([fileTarget(name, bytes), import('../../transcode/transcode.js')]);
    const onProgress = ({ frames, totalFrames }: RemuxProgress): void => progress(frames / totalFrames);
    const result = await makeCopy(media, { ...copy, target, signal, onProgress }, async () => ({ decoder: decoder! }));
    const text = `Saved ${name}: ${countOf(result.frames, 'frame')}, ${formatBytes(result.bytes)}.`;
    return { tone: 'good', text, details: result.warnings };
  });
}

export function shareSection(
  host: LitElement,
  inspection: Inspection,
  active: ActiveClip,
  range: SavedRange,
  problem: string | undefined,
): TemplateResult {
  const { player, sharing } = inspection;
  const { saveOptions: options } = player;
  const { size, bytes } = plan(player, active.clip.media, range);
  const { lut, viewpoint } = player.picture;
  const applied = [lut && 'the LUT', viewpoint.desqueeze && 'the desqueeze', options.filters && 'the filters below']
    .filter(Boolean)
    .join(' and ');
  const shape = options.filters ? '' : `${size.width}\u00a0×\u00a0${size.height}, `;
  const sizes: Choices<string> = PRESETS.some(([value]) => Number(value) === options.copySize)
    ? PRESETS
    : [...PRESETS, [String(options.copySize), `${options.copySize}p`]];
  return section(
    'H.264 export',
    menu('Size', sizes, String(options.copySize), (preset) => (options.copySize = Number(preset))),
    toggle('Burn in the timecode and frame', options.burnIn, (on) => (options.burnIn = on)),
    player.markers.list.some(({ shapes }) => shapes?.length)
      ? toggle('Include the drawings, also in a PNG', options.drawings, (on) => (options.drawings = on))
      : nothing,
    note(
      `An MP4${problem ? '' : ' that plays anywhere,'} in SDR${applied && `, with ${applied}`}: frames ${range.from} to ${range.last}, ${shape}about ${formatBytes(bytes)}.`,
    ),
    problem ? note(problem, 'bad') : nothing,
    row(action('Export', () => save(inspection, active, range), sharing.running)),
    sharing.render(host),
  );
}
