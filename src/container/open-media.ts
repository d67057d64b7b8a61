// From a URL, a file or a stream to an open clip.
import { untilAborted } from '../base/abort.js';
import { ApvError, isAbort, toApvError } from '../base/error.js';
import type { Warn } from './container.js';
import { type Media, OpenMedia } from './media.js';
import { readContainer } from './probe.js';
import { Endpoint } from '../source/http/endpoint.js';
import { type MediaInput, openSource, type RequestOptions, type SourceOptions } from '../source/open-source.js';

/** A file that is damaged throughout would otherwise warn without end. */
const MAX_WARNINGS: number = 100;

/** Options of {@link openMedia}. */
export interface OpenOptions extends RequestOptions {
  /** Aborts the opening. */
  signal?: AbortSignal;
  /** The rate of a raw stream, in place of its own times or the assumed 30. */
  frameRate?: number;
  /** Also opens a clip in another codec, for its info, its timecodes and its packets, which come in presentation order. */
  anyCodec?: boolean;
  /** Told of damage that reading got past. */
  onWarning?(warning: ApvError): void;
}

/** Opens raw APV, MP4, MOV, fragmented MP4 or Matroska. Resolves as soon as the first frame is found. */
export function openMedia(source: MediaInput, options: OpenOptions = {}): Promise<Media> {
  return openInput(source, options);
}

/** Does the same as {@link openMedia}, with the options and the members that only the package itself uses. */
export async function openInput(
  input: MediaInput | Endpoint,
  options: OpenOptions & SourceOptions,
): Promise<OpenMedia> {
  const { signal, frameRate, onWarning } = options;
  if (frameRate !== undefined && !(frameRate > 0 && Number.isFinite(frameRate)))
    throw new TypeError('`frameRate` must be a positive number.');
  signal?.throwIfAborted();
  const warnings: ApvError[] = [];
  const warn: Warn = (warning) => {
    if (warnings.length >= MAX_WARNINGS) return;
    warnings.push(warning);
    onWarning?.(warning);
  };
  const source = await openSource(input, options, signal);
  let media: OpenMedia | undefined;
  try {
    const container = await untilAborted(readContainer(source, warn, !!options.anyCodec), signal);
    const opened = (media = new OpenMedia(source, container, warn));
    opened.warnings = warnings;
    opened.setFrameRate(frameRate);
    await opened.indexer.until(() => opened.frameCount > 0, signal);
    if (opened.frameCount > 0) return opened;
    throw new ApvError('corrupt', `The file holds no whole frame. ${warnings[0]?.message ?? ''}`.trim());
  } catch (error) {
    (media ?? source).close();
    signal?.throwIfAborted();
    throw isAbort(error) ? error : toApvError(error, 'corrupt', 'The file cannot be read');
  }
}
