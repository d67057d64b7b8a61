// Sources that need no network.
import { copyOf } from '../bitstream/bytes.js';
import { ApvError, messageOf } from '../base/error.js';
import { BlobReader } from './blob-reader.js';
import type { ByteSource } from './byte-source.js';
import { type Allocate, CachedSource } from './cached-source.js';

/** Bytes that your own code reads by offset, as from an archive or an encrypted store. */
export interface RandomAccessInput {
  /** The length in bytes. */
  readonly size: number;
  /** Resolves to exactly `length` bytes, which become the caller's. Calls may overlap. */
  read(offset: number, length: number): Promise<Uint8Array>;
}

function unreadable(cause: unknown): never {
  throw new ApvError('network', `The file cannot be read; it may have been moved or changed. (${messageOf(cause)})`, {
    cause,
  });
}

export function openBytes(bytes: Uint8Array): ByteSource {
  return {
    size: bytes.length,
    kind: 'local',
    read: async (offset, length) => copyOf(bytes.subarray(offset, offset + length)),
    close: (): void => void (bytes = new Uint8Array(0)),
  };
}

export function openBlob(blob: Blob): ByteSource {
  return new CachedSource(new BlobReader(blob, unreadable));
}

export function openRandomAccess(input: RandomAccessInput): ByteSource {
  return new CachedSource({
    size: input.size,
    fetch: (offset, length) => input.read(offset, length).catch(unreadable),
  });
}

/** Node warns of a file that the garbage collector must close. This holds each until its source is gone. */
const unclosed: FinalizationRegistry<() => void> = new FinalizationRegistry((close) => close());

function closerOf(file: { close(): Promise<void> }): () => void {
  return () => void file.close().catch(() => {});
}

/** A file: URL, in Node. */
export async function openFile(url: URL): Promise<ByteSource> {
  const file = await process.getBuiltinModule('node:fs/promises').open(url).catch(unreadable);
  const source = new CachedSource({
    size: (await file.stat()).size,
    fetch: async (offset: number, length: number, allocate: Allocate): Promise<Uint8Array> => {
      const { buffer, bytesRead } = await file.read(allocate(length), 0, length, offset).catch(unreadable);
      return buffer.subarray(0, bytesRead);
    },
    close: closerOf(file),
  });
  unclosed.register(source, closerOf(file));
  return source;
}
