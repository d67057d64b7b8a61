// "Copy to share": the range as the player shows it, in an MP4 that plays anywhere.
import type { ReactiveControllerHost, TemplateResult } from 'lit';
import type { RemuxProgress } from '../../container/export/remux.js';
import { OpenMedia } from '../../container/media.js';
import type { Size } from '../../render/placement.js';
import { goodBitrate, sizeAt, SOUND_BITRATE } from '../../transcode/sizes.js';
import type { CopySettings } from '../../transcode/transcode.js';
import type { ActiveClip, PlayerModel } from '../../ui/player-model.js';
import { fileTarget } from '../files.js';
import { formatBytes } from '../format.js';
import type { Inspection } from '../inspection.js';
import type { Outcome } from '../long-task.js';
import type { SavedRange } from '../saved-range.js';
import { action, type Choices, menu, note, row, section, toggle } from '../widgets.js';

/** By the picture's shorter side. None enlarges it. */
const PRESETS: Choices<string> = [
  ['720', 'Small, for chat (720p)'],
  ['1080', 'Standard (1080p)'],
  ['Infinity', 'Full size'],
];

export class ShareSection {
  #preset: string = '1080';
  #burnsIn: boolean = false;

  #plan(
    { picture: { natural } }: PlayerModel,
    media: OpenMedia,
    { from, last }: SavedRange,
  ): { size: Size; isFull: boolean; bytes: number } {
    const share = Math.min(1, Number(this.#preset) / Math.min(natural.width, natural.height));
    const size = sizeAt(natural, natural.height * share);
    const bitrate = goodBitrate('h264', size, media.frameRate) + (media.container.sound.length > 0 ? SOUND_BITRATE : 0);
    return { size, isFull: share === 1, bytes: (bitrate * (media.timeOf(last + 1) - media.timeOf(from))) / 8 };
  }

  #save({ player, sharing }: Inspection, { clip, decoder }: ActiveClip, range: SavedRange): Promise<void> {
    const [{ picture, settings }, { media }] = [player, clip];
    const { size, isFull, bytes } = this.#plan(player, media, range);
    const name = `${player.clipName()}${settings.range ? `-${range.from}-${range.last}` : ''}-copy.mp4`;
    const copy: Omit<CopySettings, 'target'> = {
      from: range.from,
      to: range.to,
      height: isFull ? undefined : size.height,
      overrides: picture.overrides,
      lut: picture.look.lut ?? picture.lut,
      viewpoint: { ...picture.viewpoint, projection: 'flat', zoom: undefined },
      selection: { ...settings.selection, withAlpha: false, other: undefined },
      burnIn: this.#burnsIn ? ['timecode', 'frame'] : [],
      sound: settings.soundTracks?.map((place) => media.container.sound[place]),
    };
    return sharing.run(async (signal, progress): Promise<Outcome> => {
      const [target, { makeCopy }] = await Promise.all([
        fileTarget(name, bytes),
        import('../../transcode/transcode.js'),
      ]);
      const onProgress = ({ frames, totalFrames }: RemuxProgress): void => progress(frames / totalFrames);
      const result = await makeCopy(media, { ...copy, target, signal, onProgress }, async () => ({ decoder }));
      return {
        tone: 'good',
        text: `Saved ${name}: ${result.frames} frames, ${formatBytes(result.bytes)}.`,
        details: result.warnings,
      };
    });
  }

  render(host: ReactiveControllerHost, inspection: Inspection, active: ActiveClip, range: SavedRange): TemplateResult {
    const { player, sharing } = inspection;
    const { size, bytes } = this.#plan(player, active.clip.media, range);
    const { look, lut, viewpoint } = player.picture;
    const applied = [(look.lut ?? lut) && 'the LUT', viewpoint.desqueeze && 'the desqueeze']
      .filter(Boolean)
      .join(' and ');
    return section(
      'Copy to share',
      menu('Size', PRESETS, this.#preset, (preset) => (this.#preset = preset)),
      toggle('Burn in the timecode and frame', this.#burnsIn, (on) => (this.#burnsIn = on)),
      note(
        `An MP4 that plays anywhere, in SDR${applied && `, with ${applied}`}: frames ${range.from} to ${range.last}, ${size.width}\u00a0×\u00a0${size.height}, about ${formatBytes(bytes)}.`,
      ),
      row(action('Save a copy', () => this.#save(inspection, active, range), sharing.running)),
      sharing.render(host),
    );
  }
}
