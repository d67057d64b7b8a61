import { type DecoderOptions, startDecoder } from './create-decoder.js';
import type { Decoder, TileDecoder } from './decoder.js';
import * as grainCode from './grain/plan-grain.js';

/** Starts a decoder that loads nothing later. */
export function startBuiltIn(options: DecoderOptions): Promise<TileDecoder> {
  return startDecoder(options, grainCode);
}

/** Starts a decoder. Decoders with the same options share one pool of workers. */
export function createDecoder(options: DecoderOptions = {}): Promise<Decoder> {
  return startBuiltIn(options);
}
