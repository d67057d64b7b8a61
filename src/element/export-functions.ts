// The main entry's functions for exports. Their code is large, so it loads when they are first called.
import { toApvError } from '../base/error.js';
import type { Media } from '../container/media.js';
import type { RemuxOptions, RemuxResult } from '../export/remux/remux.js';
import type { TranscodeOptions } from '../transcode/options.js';
import { Attributes } from './attributes/attributes.js';

function notLoaded(cause: unknown): never {
  throw toApvError(cause, 'network', "The export's code could not be loaded");
}

/**
 * Copies a range of frames, untouched, into a new file. It keeps to the target's pace, and an abort or a failed write
 * stops it at once.
 */
export async function remux(media: Media, options: RemuxOptions): Promise<RemuxResult> {
  return (await import('../export/remux/remux.js').catch(notLoaded)).remux(media, options);
}

/**
 * Makes an MP4 that plays anywhere: the pictures as an SDR screen shows them, in H.264 or another of the browser's codecs,
 * with the sound in stereo.
 */
export async function transcode(media: Media, options: TranscodeOptions): Promise<RemuxResult> {
  return (await import('../transcode/transcode.js').catch(notLoaded)).transcode(media, options, Attributes.workerUrl);
}
