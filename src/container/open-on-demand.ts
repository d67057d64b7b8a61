import { toApvError } from '../base/error.js';
import type { Endpoint } from '../source/http/endpoint.js';
import type { MediaInput, SourceOptions } from '../source/open-source.js';
import type { OpenMedia } from './media.js';
import { openInput, type OpenOptions } from './open-media.js';

/** Opens a clip, and loads the code for raw streams, Matroska and fragments if it needs that. */
export function openOnDemand(input: MediaInput | Endpoint, options: OpenOptions & SourceOptions): Promise<OpenMedia> {
  return openInput(input, options, () =>
    import('./rare-readers.js').catch((cause: unknown) => {
      throw toApvError(cause, 'network', "The code for this file's format could not be loaded");
    }),
  );
}
