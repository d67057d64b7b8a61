// The main entry's functions whose code loads when they are first called. apv-player/core loads nothing later, as some
// bundlers cannot split the code of a worker.
import type { RemuxOptions, RemuxResult } from './container/export/remux.js';
import type { Media } from './container/media.js';
import { toApvError } from './error.js';

function notLoaded(cause: unknown): never {
  throw toApvError(cause, 'network', "The export's code could not be loaded");
}

/**
 * Copies a range of frames, untouched, into a new file. It keeps to the target's pace, and an abort or a failed write
 * stops it at once.
 */
export async function remux(media: Media, options: RemuxOptions): Promise<RemuxResult> {
  return (await import('./container/export/remux.js').catch(notLoaded)).remux(media, options);
}
