// The measure of decoding speed, for the benchmark page and for `npm run bench`.
import type { DecodeOptions, Decoder, Packet } from 'apv-player';

export function median(values: readonly number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Milliseconds a frame, over `count` frames that go round the packets, with `overlap` of them under way at a time. */
export async function timeDecoding(
  decoder: Decoder,
  packets: readonly Packet[],
  count: number,
  overlap: number,
  options?: DecodeOptions,
): Promise<number> {
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < count) (await decoder.decode(packets[next++ % packets.length], options)).close();
  };
  const start = performance.now();
  await Promise.all(Array.from({ length: overlap }, lane));
  return (performance.now() - start) / count;
}
