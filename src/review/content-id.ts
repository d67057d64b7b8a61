// Identifies a clip by its size and by samples of its bytes, so that it is recognised under any name or address.
import CRC32 from 'crc-32';
import { ApvError } from '../base/error.js';
import { MIB } from '../base/limits.js';
import type { ByteSource } from '../source/byte-source.js';
import { type MediaInput, openSource, type RequestOptions } from '../source/open-source.js';

const SAMPLE_BYTES: number = 2 ** 16;
/** A source without ranges must be read through to reach its end. Only its start counts if it is longer than this. */
const MAX_READ_THROUGH: number = 256 * MIB;
const START_BYTES: number = MIB;

const checksumOf = (bytes: Uint8Array): string => (CRC32.buf(bytes) >>> 0).toString(16);

/** Stored notes depend on the result staying as it is. */
export async function contentIdOfSource(source: ByteSource, signal?: AbortSignal): Promise<string> {
  const isSampled = (): boolean => source.kind !== 'sequential' || source.size! <= MAX_READ_THROUGH;
  if (source.size === undefined || !isSampled()) {
    // Reading a short source to its end tells its size.
    const start = await source.read(0, START_BYTES, { signal });
    if (start.length === START_BYTES || source.size === undefined) return `start/${checksumOf(start)}`;
  }
  const { size } = source;
  const offsets = size > SAMPLE_BYTES ? [0, Math.floor((size - SAMPLE_BYTES) / 2), size - SAMPLE_BYTES] : [0];
  const checksums: string[] = [];
  for (const offset of offsets) {
    source.keepFrom = offset;
    const bytes = await source.read(offset, SAMPLE_BYTES, { signal });
    if (bytes.length < Math.min(size, SAMPLE_BYTES))
      throw new ApvError('network', 'The file became shorter while it was read.');
    checksums.push(checksumOf(bytes));
  }
  return [size, ...checksums].join('/');
}

/**
 * Identifies a file by its size and by checksums of its start, middle and end. Copies have the same ID, whatever their
 * names. It does not prove that two files are equal. It rejects if the file cannot be read.
 */
export async function contentIdOf(
  input: MediaInput,
  options: RequestOptions & { signal?: AbortSignal } = {},
): Promise<string> {
  const source = await openSource(input, options, options.signal);
  return contentIdOfSource(source, options.signal).finally(() => source.close());
}
