import { toApvError } from '../base/error.js';
import { type DecoderOptions, startDecoder } from './create-decoder.js';
import type { TileDecoder } from './decoder.js';

/** Starts a decoder that loads the code for film grain when a frame first needs it. */
export function startOnDemand(options: DecoderOptions): Promise<TileDecoder> {
  return startDecoder(options, () =>
    import('./grain/plan-grain.js').catch((cause: unknown) => {
      throw toApvError(cause, 'network', 'The code for film grain could not be loaded');
    }),
  );
}
