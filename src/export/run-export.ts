// What every export does around its own work: the range, the target, the warnings, and the end in success or failure.
import { checkMedia, type Media, type OpenMedia } from '../container/media.js';
import { tellsLocation } from '../container/tags.js';
import { lastFrame } from './frame-range.js';
import { Output } from './output.js';
import type { Job } from './writer.js';

/** A clip that is damaged throughout would otherwise warn without end. */
const MAX_WARNINGS: number = 100;

/** How far an export has come. */
export interface RemuxProgress {
  /** The frames that are done. */
  frames: number;
  /** Infinity for a live stream. */
  totalFrames: number;
  /** The bytes written so far. */
  bytes: number;
}

/** The options that all exports share. */
export interface ExportOptions {
  /** The first frame; by default 0. */
  from?: number;
  /** The last frame, which is included; by default the clip's last. */
  to?: number;
  /**
   * Where the file goes. The stream is closed when the export is complete, and aborted if it fails. Without a target,
   * the result is the file itself, as a Blob.
   */
  target?: WritableStream<Uint8Array>;
  /** Stops the export at once. */
  signal?: AbortSignal;
  /** Called after each frame. */
  onProgress?(progress: RemuxProgress): void;
}

/** What an export wrote to its target. */
export interface RemuxResult {
  /** The number of frames in the file. */
  frames: number;
  /** The file's size. */
  bytes: number;
  /** What the source has and the file could not carry, a sentence each. */
  warnings: string[];
  /** Present if the source is damaged, so that frames or tracks of the file may be too. `warnings` says how. */
  damaged?: true;
}

/** The file of an export without a target. It also tells its number of frames and its warnings. */
export type ExportedBlob = Blob & Omit<RemuxResult, 'bytes'>;

/** What an export resolves to: a {@link RemuxResult} if its options have a target, and otherwise the file. */
export type ExportResult<Options extends ExportOptions> = Options extends { target: WritableStream<Uint8Array> }
  ? RemuxResult
  : ExportedBlob;

/** Throws for a usage error. The target stays untouched. */
export function checkExport(
  media: Media,
  { from = 0, to = Infinity, target }: ExportOptions,
): asserts media is OpenMedia {
  checkMedia(media);
  if (target !== undefined && typeof target?.getWriter !== 'function')
    throw new TypeError('`target` must be a WritableStream.');
  if (!Number.isInteger(from) || !(Number.isInteger(to) || to === Infinity))
    throw new TypeError('`from` and `to` must be whole numbers.');
  if (from < 0 || to < from)
    throw new RangeError(`\`from\` must lie between 0 and \`to\`, but the range is ${from} to ${to}.`);
}

/** `write` writes the file, and calls `onFrame` for each frame of the range. `type` is the file's media type. */
export async function runExport<Options extends ExportOptions & { keepLocation?: boolean }>(
  media: OpenMedia,
  options: Options,
  type: string,
  write: (job: Job, onFrame: () => void) => Promise<{ frames: number; damaged: boolean }>,
): Promise<ExportResult<Options>> {
  const { from = 0, keepLocation, onProgress } = options;
  // Chromium moves large blobs to disk, which it cannot do with arrays.
  const parts: Blob[] = [];
  const collect = (chunk: Uint8Array): void => void parts.push(new Blob([chunk as Uint8Array<ArrayBuffer>]));
  const output = new Output(options.target ?? new WritableStream({ write: collect }), options.signal);
  const warnings: string[] = [];
  const report = (message: string): void =>
    void (warnings.includes(message) || warnings.length >= MAX_WARNINGS || warnings.push(message));
  try {
    output.signal.throwIfAborted();
    const to = await lastFrame(media, from, options.to ?? Infinity, output.signal);
    const tags = (media.container.tags ?? []).filter((tag) => keepLocation || !tellsLocation(tag));
    let done = 0;
    const onFrame = (): void => {
      if (++done <= to - from) onProgress?.({ frames: done, totalFrames: to - from + 1, bytes: output.position });
    };
    const { frames, damaged } = await write({ media, output, from, to, keepLocation, tags, report }, onFrame);
    await output.close();
    onProgress?.({ frames: done, totalFrames: done, bytes: output.position });
    const result = { frames, warnings, ...(damaged && { damaged }) };
    return Object.assign(
      options.target ? { bytes: output.position } : new Blob(parts, { type }),
      result,
    ) as ExportResult<Options>;
  } catch (error) {
    output.abort(error);
    throw error;
  }
}
