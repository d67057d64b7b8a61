export interface ReadOptions {
  signal?: AbortSignal;
  /** If the bytes must be fetched, fetch at least so many: the next reads will want them. */
  ahead?: number;
}

/** A file on a server that takes ranges. */
export interface RangesAddress {
  url: string;
  headers: [string, string][];
  credentials?: RequestCredentials;
  size: number;
  /** The Content-Type that it came with. */
  type: string | null;
}

export type SourceAddress = { blob: Blob } | RangesAddress;

/** Takes bytes that came unasked, between two frames. They are mostly sound, which is about to be read. */
export type Passed = (offset: number, bytes: Uint8Array) => void;

/** Bytes by offset, wherever they are. */
export interface ByteSource {
  /** Unknown until the end, for a live stream or a server that hides it. */
  readonly size: number | undefined;
  /** `local` needs no network. `sequential` arrives in order, and only a window of it is held. */
  readonly kind: 'local' | 'ranges' | 'sequential';
  /** What a worker needs to read the same bytes, if it can. */
  readonly address?: SourceAddress;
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
  /** Caches such bytes, which saves a request for each scrap of sound. */
  keep?: Passed;
  /** Lets go of what was recycled. */
  dropSpares?(): void;
  close(): void;
}

/** A stream is worth following across this much sound between two frames. */
export const MAX_GAP: number = 2 ** 18;

/** Whether a stream that has come to `end` is the way to the bytes at `offset`. */
export function follows(end: number, offset: number): boolean {
  return offset >= end && offset - end <= MAX_GAP;
}

/** Whether the source is at least `end` bytes long. On a live stream, waits until that is known. */
export async function reaches(source: ByteSource, end: number): Promise<boolean> {
  if (source.size !== undefined) return end <= source.size;
  return end <= 0 || (await source.read(end - 1, 1)).length === 1;
}

/** How far to read ahead of a header, when hopping over items of about this size. */
export function hopAhead(itemSize: number): number {
  return itemSize < 32768 ? 262144 : 2048;
}

/**
 * The first offset in `from`..`to` at which `matches` holds, given that it looks at `width` bytes.
 * A live stream is read in small steps, so as not to wait for data long after the match.
 */
export async function search(
  source: ByteSource,
  from: number,
  to: number,
  width: number,
  matches: (bytes: Uint8Array, at: number) => boolean,
): Promise<number | undefined> {
  const maxStep = source.kind === 'sequential' ? 4096 : 2 ** 20;
  for (let start = from, step = 512; start < to; start += step, step = Math.min(maxStep, step * 8)) {
    const bytes = await source.read(start, step + width);
    const end = Math.min(step, to - start, bytes.length - width + 1);
    for (let at = 0; at < end; at++) if (matches(bytes, at)) return start + at;
    if (bytes.length < step + width) break;
  }
  return undefined;
}
