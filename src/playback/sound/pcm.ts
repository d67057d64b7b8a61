import { viewOf } from '../../bitstream/bytes.js';
import type { PcmFormat } from '../../container/container.js';

/** Interleaved samples to one array of floats for each channel. */
export function decodePcm(
  bytes: Uint8Array,
  { encoding, bits, littleEndian }: PcmFormat,
  channels: number,
): Float32Array[] {
  const view = viewOf(bytes);
  const size = bits / 8;
  const half = 2 ** (bits - 1);
  const integer = (at: number): number => {
    let value = 0;
    for (let i = 0; i < size; i++) value = value * 256 + bytes[littleEndian ? at + size - 1 - i : at + i];
    return (encoding === 'unsigned' ? value - half : value >= half ? value - 2 * half : value) / half;
  };
  const float = (at: number): number =>
    (bits === 32 ? view.getFloat32(at, littleEndian) : view.getFloat64(at, littleEndian)) || 0;
  const read = encoding === 'float' ? float : integer;
  return Array.from({ length: channels }, (_, channel) => {
    const samples = new Float32Array(Math.floor(bytes.length / size / channels));
    for (let i = 0; i < samples.length; i++) samples[i] = read((i * channels + channel) * size);
    return samples;
  });
}
