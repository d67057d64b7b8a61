import { MIB } from '../base/limits.js';
import { Endpoint } from './http/endpoint.js';

/** What a sequential source holds. */
export const WINDOW_BYTES: number = 64 * MIB;

export interface ReadOptions {
  signal?: AbortSignal;
  /** If the bytes must be fetched, fetch at least this many: the next reads will want them. */
  ahead?: number;
}

/** Bytes by offset, wherever they are. */
export interface ByteSource {
  /** Unknown until the end, for a live stream or a server that hides it. */
  readonly size: number | undefined;
  /** `local` needs no network. `sequential` arrives in order, and only a window of it is held. */
  readonly kind: 'local' | 'ranges' | 'sequential';
  /** The source's bytes as a Blob, which a worker can read by itself. */
  readonly blob?: Blob;
  /** Of a URL. It outlives the source, with any link that was renewed. */
  readonly endpoint?: Endpoint;
  /** A sequential source that can start again from its first byte. */
  readonly restartable?: boolean;
  /** How the server answered, for error messages. */
  readonly answer?: { status: number; redirectedTo?: string };
  /** A sequential source holds on to the bytes from here. */
  keepFrom?: number;
  /** The bytes that a sequential source holds. */
  readonly heldFrom?: number;
  readonly heldTo?: number;
  /** The bytes are the caller's. There are fewer than `length` only at the end. */
  read(offset: number, length: number, options?: ReadOptions): Promise<Uint8Array>;
  /** Takes back what `read` gave, once nothing refers to it, so that the next frame needs no new memory. */
  recycle?(bytes: Uint8Array): void;
  close(): void;
}

/** What a container's reader needs of a source. */
export type ByteReader = Pick<ByteSource, 'size' | 'kind' | 'heldFrom' | 'heldTo' | 'restartable' | 'read'>;

/** Gives a reader of the same bytes that reads them with another function. */
export function readingBy(source: ByteReader, read: ByteReader['read']): ByteReader {
  return {
    kind: source.kind,
    get size(): number | undefined {
      return source.size;
    },
    read,
  };
}

/** A stream is worth following across this much sound between two frames. */
export const MAX_GAP: number = 2 ** 18;

/** Whether a stream that has come to `end` is the way to the bytes at `offset`. */
export function follows(end: number, offset: number): boolean {
  return offset >= end && offset - end <= MAX_GAP;
}

/** Whether the source is at least `end` bytes long. On a live stream, waits until that is known. */
export async function reaches(source: ByteReader, end: number): Promise<boolean> {
  if (source.size !== undefined) return end <= source.size;
  return end <= 0 || (await source.read(end - 1, 1)).length === 1;
}

/** How far to read ahead of a header, when hopping over items of about this size. */
export function hopAhead(itemSize: number): number {
  return itemSize < 32768 ? 262144 : 1024;
}

/**
 * The first offset in `from`..`to` at which `matches` holds, given that it looks at `width` bytes.
 * A live stream is read in small steps, so as not to wait for data long after the match.
 * If the match is not among the first few bytes, `ahead` are fetched at a time.
 */
export async function search(
  source: ByteReader,
  from: number,
  to: number,
  width: number,
  matches: (bytes: Uint8Array, at: number) => boolean,
  ahead: number = 0,
): Promise<number | undefined> {
  const maxStep = source.kind === 'sequential' ? 4096 : ahead ? 2 ** 15 : 2 ** 20;
  for (let start = from, step = 512; start < to; start += step, step = Math.min(maxStep, step * 8)) {
    const bytes = await source.read(start, Math.min(step, to - start) + width, { ahead: start > from ? ahead : 0 });
    const end = Math.min(step, to - start, bytes.length - width + 1);
    for (let at = 0; at < end; at++) if (matches(bytes, at)) return start + at;
    if (bytes.length < step + width) break;
  }
  return undefined;
}
