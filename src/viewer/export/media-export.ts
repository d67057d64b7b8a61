// The work of exporting media: a file for each part, and the timelines that point at those files.
import { remux, transcode, type TranscodeOptions } from 'apv-player';
import { contentIdOf, countOf, type NotedClip, NOTES_FORMATS, writeNotes } from 'apv-player/review';
import type { Clip } from '../clips/clip.js';
import { notedClipOf, rememberTimeline } from '../notes/notes-file.js';
import type { Workspace } from '../workspace.js';
import type { Destination } from './destination.js';
import {
  estimateOf,
  framesOf,
  isFullQuality,
  type MediaSettings,
  namer,
  type PlannedFile,
  planFiles,
  safeStem,
  sizeFor,
} from './media-plan.js';
import type { Batch, QueueItem } from './queue.js';
import { trimmedClip } from './trimmed-clip.js';

const TIMELINE_FORMATS = ['otio', 'fcp7'] as const;

/** The player's settings that stay from clip to clip, and change the picture. */
export type Preferences = Pick<TranscodeOptions, 'toneMap' | 'desqueeze' | 'filmGrain'>;

type Progress = [signal: AbortSignal, onShare: (share: number) => void];

async function copyFile(
  { source, name }: Clip,
  target: WritableStream<Uint8Array>,
  ...[signal, onShare]: Progress
): Promise<void> {
  const response = typeof source === 'string' ? await fetch(source, { signal }) : new Response(source);
  if (!response.ok) throw new Error(`The server answered HTTP ${response.status} for ${name}.`);
  const size = typeof source === 'string' ? Number(response.headers.get('Content-Length')) || Infinity : source.size;
  let copied = 0;
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller): void {
      onShare(Math.min(1, (copied += chunk.length) / size));
      controller.enqueue(chunk);
    },
  });
  await response.body!.pipeThrough(counter).pipeTo(target, { signal });
}

export class MediaExport {
  readonly #files: PlannedFile[];
  /** What the timelines hold, in order: the files that were written, and the parts that they were made from. */
  readonly #written: { entry: NotedClip; source: NotedClip }[] = [];

  constructor(
    private readonly workspace: Workspace,
    clips: readonly Clip[],
    private readonly title: string,
    private readonly settings: MediaSettings,
    private readonly preferences: Preferences,
  ) {
    this.#files = planFiles(clips, settings.format);
  }

  /** The files' names come first, and then the timelines'. */
  async #names(isFree: (name: string) => Promise<boolean>): Promise<string[]> {
    const { format, withTimeline } = this.settings;
    const timelines = withTimeline && isFullQuality(format) ? TIMELINE_FORMATS : [];
    const nameFor = namer(isFree);
    const names: string[] = [];
    for (const { stem, extension } of this.#files) names.push(await nameFor(stem, extension));
    for (const timeline of timelines)
      names.push(await nameFor(safeStem(this.title), NOTES_FORMATS[timeline].extension));
    return names;
  }

  /** The names that the destination has already. */
  async conflictsIn(destination: Destination): Promise<string[]> {
    const names = await this.#names(async () => true);
    const found = await Promise.all(names.map((name) => destination.find(name)));
    return names.filter((_, i) => found[i]);
  }

  /** The notes are taken now, so that reviewing meanwhile does not change the export. */
  #itemFor(file: PlannedFile, name: string, destination: Destination): QueueItem {
    const { clip, isCopy } = file;
    const { format, shorterSide, withLut, burnIn, drawings, keepLocation } = this.settings;
    const { markers, color } = clip.notes;
    const { lut: lutChoice } = clip;
    const source = notedClipOf(clip);
    const range = framesOf(file);

    const copy = async (...progress: Progress): Promise<string[]> => {
      await destination.add(name, (target) => copyFile(clip, target, ...progress));
      if (clip.info) this.#written.push({ entry: { ...source, name, path: name }, source });
      return ['The clip is not APV, so its file is copied whole, with all of its metadata.'];
    };
    const convert = async (...[signal, onShare]: Progress): Promise<string[]> => {
      const { info } = clip;
      if (!info) throw new Error(clip.failure?.message);
      const lut = format === 'h264' && withLut ? await this.workspace.luts.require(lutChoice) : undefined;
      const onProgress = ({ frames, totalFrames }: { frames: number; totalFrames: number }): void =>
        onShare(frames / totalFrames);
      const picture: TranscodeOptions = {
        ...(clip.takesLooks && { ...this.preferences, ...color, lut }),
        height: Math.max(2, sizeFor(info, shorterSide).height),
        dynamicRange: format === 'hdr' ? 'high' : 'standard',
        ...(burnIn && { label: file.subclip?.name ?? clip.name, burnIn: 'timecode' }),
        markers: drawings ? markers : [],
      };
      return clip.withMedia(async (media) => {
        const { warnings, damaged } = await destination.add(name, (target) => {
          const shared = { ...range, target, signal, onProgress, keepLocation };
          if (format === 'original') return remux(media, { ...shared, format: 'mp4' });
          return transcode(
            media,
            format === 'prores'
              ? { ...shared, codec: 'prores', filmGrain: this.preferences.filmGrain }
              : { ...shared, ...picture },
          );
        });
        const entry = trimmedClip(name, info, markers, range, media.timecodeOf(range.from));
        this.#written.push({ entry, source: { ...source, range, subclips: [] } });
        return [
          ...(damaged ? ['The source is damaged, so keep the original.'] : []),
          ...warnings,
          ...(color && isFullQuality(format)
            ? ["The file keeps the camera's colour tags, so set its interpretation in the editor too."]
            : []),
        ];
      }, signal);
    };
    return { name, cost: estimateOf(file, this.settings) || 1, run: isCopy ? copy : convert };
  }

  #timelineItem(format: (typeof TIMELINE_FORMATS)[number], name: string, destination: Destination): QueueItem {
    const run = async (): Promise<string[]> => {
      const { title } = this;
      const written = this.#written;
      if (written.length === 0) throw new Error('No clip was exported, so there is no timeline.');
      const lacking = this.#files.length - written.length;
      const warnings = lacking > 0 ? [`The timeline lacks ${countOf(lacking, 'file')}.`] : [];
      const text = writeNotes(
        written.map(({ entry }) => entry),
        format,
        { title, onWarning: (warning) => warnings.push(warning) },
      );
      await destination.add(name, (target) => new Blob([text]).stream().pipeTo(target));
      rememberTimeline(
        this.workspace.notes,
        title,
        written.map(({ source }) => source),
      );
      return warnings;
    };
    return { name, cost: 0, run };
  }

  /** With `replaces`, existing files are replaced. A file that is one of the open clips never is. */
  async batchFor(destination: Destination, replaces: boolean): Promise<Batch> {
    const open = new Set(this.workspace.clips.all.map(({ contentId }) => contentId));
    const names = await this.#names(async (name) => {
      const existing = await destination.find(name);
      return !existing || (replaces && !open.has(await contentIdOf(existing).catch(() => undefined)));
    });
    const items = names.map((name, i) =>
      i < this.#files.length
        ? this.#itemFor(this.#files[i], name, destination)
        : this.#timelineItem(TIMELINE_FORMATS[i - this.#files.length], name, destination),
    );
    return { items, where: ` to ${destination.name}`, close: () => destination.close() };
  }
}
