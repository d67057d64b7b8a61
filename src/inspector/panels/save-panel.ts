// Stills, and the range between the in and out points as a new file.
import { html, type TemplateResult } from 'lit';
import { clamp } from '../../base/clamp.js';
import { mayTellLocation } from '../../export/mp4/user-data.js';
import type { ProResOptions } from '../../export/prores/prores.js';
import type { RemuxResult } from '../../export/run-export.js';
import { remux } from '../../export/remux/remux.js';
import type { OpenMedia } from '../../container/media.js';
import { countOf } from '../../base/count.js';
import { closedError, messageOf } from '../../base/error.js';
import { closeFrameSet, type FrameSet } from '../../playback/video/frame-set.js';
import { withDrawings } from '../../render/drawings.js';
import { snapshot } from '../../render/snapshot.js';
import { filledBox, geometryOf, naturalSize, placeOf } from '../../render/viewpoint.js';
import { define } from '../../ui/define.js';
import type { SaveOptions } from '../../ui/save-options.js';
import { inSlices } from '../../base/slices.js';
import { deepPng, displayedPng, rawPlanes } from '../analysis/stills.js';
import { withGuides } from '../../ui/guide-paths.js';
import { needsApv } from '../../playback/needs-apv.js';
import { download } from '../../ui/download.js';
import { fileTarget } from '../../ui/file-target.js';
import { formatBytes } from '../format.js';
import type { Outcome } from '../saving/long-task.js';
import { Panel } from '../panel.js';
import { savedFilters, savedMarkers, savedRange } from '../saving/saved-range.js';
import {
  action,
  type Choices,
  infoList,
  menu,
  note,
  row,
  section,
  textField,
  toggle,
  type Refusal,
} from '../widgets.js';
import { exportSection } from './export-section.js';

type Still = 'displayed' | 'deep' | 'raw';

const FORMATS: Choices<SaveOptions['format']> = [
  ['mp4', 'MP4'],
  ['fragmented', 'Fragmented MP4'],
  ['apv', 'Raw APV'],
  ['prores', 'ProRes, for editors'],
];

class SavePanel extends Panel {
  /** The field keeps what was typed, so its problem is worked out from that each time. */
  get #filterProblem(): Refusal | undefined {
    try {
      savedFilters(this.player);
      return undefined;
    } catch (error) {
      return { message: messageOf(error) };
    }
  }

  async #still(kind: Still, frameSet: FrameSet, signal: AbortSignal): Promise<[Blob, string]> {
    const { picture } = this.player;
    const { frame } = frameSet;
    if (!frame || !picture.format) throw frameSet.error ?? closedError('clip');
    if (kind === 'raw') {
      const { blob, pixelFormat } = rawPlanes(frame);
      return [blob, `-${frame.width}x${frame.height}-${pixelFormat}.yuv`];
    }
    const viewpoint = { ...picture.viewpoint, zoom: undefined };
    const format = { ...picture.format, width: frame.width, height: frame.height };
    const size = picture.projection === 'flat' ? naturalSize(viewpoint, format) : picture.box;
    const box = filledBox(size);
    const scene = picture.sceneFor(frameSet, box, viewpoint, false)!;
    // On screen the wipe's place is a share of the box, and here of the picture.
    const place = placeOf(picture.viewpoint, size, picture.box);
    if (scene.comparison && picture.projection === 'flat')
      scene.comparison = {
        ...scene.comparison,
        wipe: clamp((scene.comparison.wipe * picture.box.width - place.x) / place.width),
      };
    if (kind === 'displayed') {
      const canvas = snapshot(scene, { width: box.width, height: box.height });
      return [await this.#displayed(withDrawings(canvas, savedMarkers(this.player), frameSet.index)), '.png'];
    }
    const geometry = geometryOf(viewpoint, format);
    return [await inSlices(deepPng(frame, scene.main.color, geometry, geometry.crop), signal), '-16bit.png'];
  }

  #displayed(canvas: HTMLCanvasElement | ImageBitmap): Promise<Blob> {
    return displayedPng(withGuides(canvas, this.player.guides(), this.player.picture.element));
  }

  /** Gives the file, the end of its name, and the frame that it shows. */
  async #makeStill(kind: Still, signal: AbortSignal): Promise<[Blob, string, number]> {
    const { player } = this;
    if (player.playback.clip?.kind !== 'apv') {
      const frame = player.playback.currentFrame;
      return [await this.#displayed(await player.grabFrame({}, player.saveOptions.drawings)), '.png', frame];
    }
    const frameSet = await player.exactFrame(signal);
    return [...(await this.#still(kind, frameSet, signal).finally(() => closeFrameSet(frameSet))), frameSet.index];
  }

  #saveStill(kind: Still): Promise<void> {
    return this.inspection.stills.run(async (signal): Promise<Outcome> => {
      const [blob, ending, frame] = await this.#makeStill(kind, signal);
      const name = `${this.player.clipName()}-${frame}${ending}`;
      signal.throwIfAborted();
      download(blob, name);
      return { tone: 'good', text: `Saved ${name} (${formatBytes(blob.size)}).` };
    });
  }

  async #saveProRes(
    media: OpenMedia,
    options: Omit<ProResOptions, 'codec'> & { target: WritableStream<Uint8Array> },
  ): Promise<RemuxResult> {
    const { filmGrain } = this.player.settings.selection;
    const { transcodeToProRes } = await import('../../export/prores/prores.js');
    return transcodeToProRes(media, { ...options, codec: 'prores', filmGrain, workerUrl: this.player.workerUrl() });
  }

  #saveRange(media: OpenMedia): Promise<void> {
    const { from, to, last, size } = savedRange(this.player, media);
    const { format: chosen, keepLocation } = this.player.saveOptions;
    const format = chosen === 'apv' ? 'apv' : 'mp4';
    const extension = chosen === 'prores' ? 'mov' : format;
    const name = `${this.player.clipName()}-${from}-${to === Infinity ? 'end' : last}.${extension}`;
    return this.inspection.saving.run(async (signal, progress): Promise<Outcome> => {
      const filters = chosen === 'prores' ? undefined : savedFilters(this.player);
      const target = await fileTarget(name, to === Infinity ? Math.max(size, media.source.size ?? 0) : size);
      const onProgress = ({ frames, totalFrames }: { frames: number; totalFrames: number }): void =>
        progress(frames / totalFrames);
      const shared = { from, to, keepLocation, target, signal, onProgress };
      const result = await (chosen === 'prores'
        ? this.#saveProRes(media, shared)
        : remux(media, { ...shared, format, fragmented: chosen === 'fragmented', filters }));
      const saved = `Saved ${name}: ${countOf(result.frames, 'frame')}, ${formatBytes(result.bytes)}.`;
      const assumedRate =
        'The clip has no frame times, so 30 fps is assumed. The frame-rate attribute sets the real rate.';
      return {
        tone: result.damaged ? 'bad' : 'good',
        text: result.damaged ? `${saved} The source is damaged, so keep the original.` : saved,
        details: [...result.warnings, ...(media.isFrameRateAssumed && format === 'mp4' ? [assumedRate] : [])],
      };
    });
  }

  protected override render(): TemplateResult {
    const { playback, picture, settings, saveOptions: options } = this.player;
    const { saving, stills } = this.inspection;
    const { clip } = playback.active ?? {};
    if (!clip) return section('Save', note('There is no clip yet.'));
    const { media } = clip;
    const range = savedRange(this.player, media);
    const { from, last, size } = range;
    const isProRes = options.format === 'prores';
    const still = (label: string, kind: Still): TemplateResult =>
      action(label, () => this.#saveStill(kind), stills.running || (clip.kind === 'apv' && !picture.frameSet?.frame));
    if (clip.kind !== 'apv')
      return html`${clip.kind === 'native' ? exportSection(this, this.inspection, playback.active!, range) : ''}${section('This frame', row(still('PNG as displayed', 'displayed')), stills.render(this))}${section('Lossless', note(needsApv('A lossless trim').message))}`;
    return html`${exportSection(this, this.inspection, playback.active!, range)}${section(
      'This frame',
      row(still('PNG as displayed', 'displayed'), still('16-bit PNG', 'deep'), still('Raw planes', 'raw')),
      note("The 16-bit PNG holds the source's own signal, tagged with its colour."),
      stills.render(this),
    )}
    ${section(
      `${isProRes ? 'ProRes' : 'Lossless'}, ${settings.range ? 'from in to out' : 'the whole clip'}`,
      infoList(
        ['Frames', `${from} to ${last}, about ${formatBytes(size)}`],
        ['Timecode', `${media.timecodeOf(from)} to ${media.timecodeOf(last)}`],
      ),
      menu('Format', FORMATS, options.format, (format) => (options.format = format)),
      isProRes
        ? ''
        : textField(
            'Filters',
            options.filters ?? this.player.getAttribute('filters') ?? '',
            'None',
            (text) => (options.filters = text),
            this.#filterProblem,
          ),
      mayTellLocation(media.container)
        ? toggle('Keep the location', options.keepLocation, (on) => (options.keepLocation = on))
        : '',
      row(action(settings.range ? 'Save the range' : 'Save the clip', () => this.#saveRange(media), saving.running)),
      saving.running
        ? ''
        : note(
            `${isProRes ? "The camera's picture is kept, without the LUT or a tone map" : 'Frames are copied without loss'}. I and O set the in and out points.`,
          ),
      saving.render(this),
    )}`;
  }
}

define('apv-save-panel', SavePanel);
