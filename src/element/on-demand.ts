// The main entry's functions whose code loads when they are first called. apv-player/core loads nothing later, as some
// bundlers cannot split the code of a worker.
import type { RemuxOptions, RemuxResult } from '../export/remux/remux.js';
import type { Media } from '../container/media.js';
import type { OpenOptions } from '../container/open-media.js';
import { openOnDemand } from '../container/open-on-demand.js';
import type { DecoderOptions } from '../decoder/create-decoder.js';
import type { Decoder } from '../decoder/decoder.js';
import { startOnDemand } from '../decoder/start-on-demand.js';
import { toApvError } from '../base/error.js';
import type { MediaInput } from '../source/open-source.js';
import type { TranscodeOptions } from '../transcode/options.js';
import { Attributes } from './attributes/attributes.js';

function notLoaded(cause: unknown): never {
  throw toApvError(cause, 'network', "The export's code could not be loaded");
}

/** Opens raw APV, MP4, MOV, fragmented MP4 or Matroska. Resolves as soon as the first frame is found. */
export function openMedia(source: MediaInput, options: OpenOptions = {}): Promise<Media> {
  return openOnDemand(source, options);
}

/** Starts a decoder. Decoders with the same options share one pool of workers. */
export function createDecoder(options: DecoderOptions = {}): Promise<Decoder> {
  return startOnDemand(options);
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
