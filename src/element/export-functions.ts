// The main entry's functions for exports. Their code is large, so it loads when they are first called.
import { toApvError } from '../base/error.js';
import type { Media } from '../container/media.js';
import type { ProResOptions } from '../export/prores/prores.js';
import type { RemuxOptions } from '../export/remux/remux.js';
import type { ExportResult } from '../export/run-export.js';
import type { TranscodeOptions } from '../transcode/options.js';
import { Attributes } from './attributes/attributes.js';

function notLoaded(cause: unknown): never {
  throw toApvError(cause, 'network', "The export's code could not be loaded");
}

/**
 * Writes frames `from` to `to` as MP4 or raw APV, without decoding them. It keeps to the target's pace, and an abort or
 * a failed write stops it at once.
 *
 * @example
 * ```js
 * const trim = await remux(await openMedia(file), { format: 'mp4', from: 30, to: 149 });
 * ```
 */
export async function remux<Options extends RemuxOptions>(
  media: Media,
  options: Options,
): Promise<ExportResult<Options>> {
  return (await import('../export/remux/remux.js').catch(notLoaded)).remux(media, options);
}

/**
 * Codes frames `from` to `to` anew. By default the result is an MP4 that plays anywhere, with the picture as an SDR
 * screen shows it and the audio in stereo. With `codec: 'prores'` it is a QuickTime file for an editor.
 *
 * @example
 * ```js
 * const preview = await transcode(await openMedia(file), { height: 720 });
 * ```
 */
export async function transcode<Options extends TranscodeOptions | ProResOptions>(
  media: Media,
  options: Options,
): Promise<ExportResult<Options>> {
  const withWorkers: TranscodeOptions | ProResOptions = { workerUrl: Attributes.workerUrl, ...options };
  const result =
    withWorkers.codec === 'prores'
      ? (await import('../export/prores/prores.js').catch(notLoaded)).transcodeToProRes(media, withWorkers)
      : (await import('../transcode/transcode.js').catch(notLoaded)).transcode(media, withWorkers);
  return result as Promise<ExportResult<Options>>;
}

/**
 * Gives a `target` that saves an export of about `size` bytes under this name. A small file becomes a download. A large one
 * goes straight to disk, through the browser's save dialog or else its private storage. Call this within a click.
 */
export async function fileTarget(name: string, size: number = Infinity): Promise<WritableStream<Uint8Array>> {
  return (await import('../ui/file-target.js').catch(notLoaded)).fileTarget(name, size);
}
