// A .cube file from a URL or a Blob. It loads on demand.
import { concat } from '../bitstream/bytes.js';
import { parseCube } from './cube.js';
import type { Lut } from './lut.js';
import { decodeName } from '../base/decode-name.js';
import { ApvError, messageOf } from '../base/error.js';
import { MIB } from '../base/limits.js';

const MAX_BYTES: number = 128 * MIB;

/** The body is counted as it comes, since a clip's URL is easily given by mistake. */
async function readLimited(stream: ReadableStream<Uint8Array>): Promise<Uint8Array> {
  const reader = stream.getReader();
  const parts = [] as Uint8Array[];
  for (let size = 0, part; (part = (await reader.read()).value); parts.push(part)) {
    if ((size += part.length) <= MAX_BYTES) continue;
    await reader.cancel();
    throw new ApvError('limit', `A LUT may have ${MAX_BYTES / MIB} MiB at most.`);
  }
  return concat(parts);
}

/** Loads a .cube file. An error names the file, and a LUT without a title gets the file's name. */
export async function loadLut(source: string | URL | Blob, init: RequestInit = {}): Promise<Lut> {
  const isBlob = typeof source === 'object' && 'stream' in source;
  const name = isBlob
    ? ((source as File).name ?? 'The LUT')
    : decodeName(
        String(source)
          .replace(/[?#].*/, '')
          .replace(/^.*\//, ''),
      ).slice(0, 80);
  try {
    const response = isBlob ? new Response(source) : await fetch(source, init);
    if (!response.ok)
      throw new ApvError('network', `The server answered HTTP ${response.status}.`, { status: response.status });
    const bytes = await readLimited(response.body ?? new Response('').body!);
    const { decodeText } = await import('../base/text-file.js');
    const lut = parseCube(decodeText(bytes));
    return { ...lut, title: lut.title || name };
  } catch (cause) {
    init.signal?.throwIfAborted();
    const { code = 'network', status = undefined } = cause instanceof ApvError ? cause : {};
    throw new ApvError(code, `${name}: ${messageOf(cause)}`, { cause, status });
  }
}
