// A clip is known by its name, its size and three samples of its bytes. So it is found again under any path.
import CRC32 from 'crc-32';
import type { Clip } from './clip.js';

const SAMPLE: number = 2 ** 16;

type Sample = { bytes: ArrayBuffer; size: number };

async function sampleOf(source: File | string, start: number): Promise<Sample> {
  if (typeof source !== 'string')
    return { bytes: await source.slice(start, start + SAMPLE).arrayBuffer(), size: source.size };
  const response = await fetch(source, { headers: { Range: `bytes=${start}-${start + SAMPLE - 1}` } });
  const size = Number(response.headers.get('Content-Range')?.split('/')[1]);
  if (response.status === 206 && size > 0) return { bytes: await response.arrayBuffer(), size };
  await response.body?.cancel();
  throw new Error('The server gives no ranges.');
}

/** Stored notes depend on this staying as it is. Where the bytes cannot be sampled, the address stands in. */
export async function fingerprintOf({ name, source, copy }: Clip): Promise<string> {
  try {
    const first = await sampleOf(source, 0);
    const starts = first.size > SAMPLE ? [Math.floor((first.size - SAMPLE) / 2), first.size - SAMPLE] : [];
    const samples = [first, ...(await Promise.all(starts.map((start) => sampleOf(source, start))))];
    return [
      name.normalize(),
      first.size,
      ...samples.map(({ bytes }) => (CRC32.buf(new Uint8Array(bytes)) >>> 0).toString(16)),
    ].join('/');
  } catch {
    return copy;
  }
}
