import { untilAborted } from '../../abort.js';
import { ApvError } from '../../error.js';
import type { ByteSource } from './byte-source.js';
import { openUrl } from './http.js';
import { openBlob, openBytes, openFile } from './local.js';
import { feedOf, SequentialSource } from './sequential-source.js';

/** Where a clip comes from. In Node, a `file:` URL or a path reads from disk. */
export type MediaInput = string | URL | Blob | ArrayBuffer | ArrayBufferView | ReadableStream<Uint8Array>;

/** How a URL is fetched. */
export interface RequestOptions {
  /** Sent with every request. */
  headers?: HeadersInit;
  /** As in `fetch`. */
  credentials?: RequestCredentials;
}

function resolveUrl(input: string | URL): URL {
  const base = globalThis.document?.baseURI ?? globalThis.location?.href;
  if (!base && typeof input === 'string' && !/^[a-z][a-z\d+.-]+:/i.test(input)) {
    return process.getBuiltinModule('node:url').pathToFileURL(input) as URL;
  }
  try {
    return new URL(input, base);
  } catch (cause) {
    throw new ApvError('network', `"${input}" is not a valid URL.`, { cause });
  }
}

async function fetchBlob(url: URL): Promise<Blob> {
  try {
    return await (await fetch(url)).blob();
  } catch (cause) {
    const reason = 'it is malformed or was revoked, or connect-src in the security policy forbids it';
    throw new ApvError('network', `The ${url.protocol} URL cannot be read: ${reason}.`, { cause });
  }
}

export async function openSource(
  input: MediaInput,
  { headers, credentials }: RequestOptions,
  signal?: AbortSignal,
): Promise<ByteSource> {
  if (typeof input === 'string' || input instanceof URL) {
    const url = resolveUrl(input);
    if (url.protocol === 'file:' && typeof location === 'undefined') return openFile(url);
    if (url.protocol === 'blob:' || url.protocol === 'data:')
      return openBlob(await untilAborted(fetchBlob(url), signal));
    if (url.protocol === 'file:')
      throw new ApvError('network', 'A page cannot fetch a file: URL. Serve the clip over HTTP, or give it as a File.');
    return openUrl({ url, headers: [...new Headers(headers)], credentials }, signal);
  }
  if (ArrayBuffer.isView(input)) return openBytes(new Uint8Array(input.buffer, input.byteOffset, input.byteLength));
  // By shape, since an object from another frame is no instance of this one's classes.
  const shape: object = Object(input);
  if ('arrayBuffer' in shape && 'slice' in shape) return openBlob(input as Blob);
  if ('getReader' in shape) return new SequentialSource(feedOf(input as ReadableStream<Uint8Array>), undefined);
  if ('byteLength' in shape) return openBytes(new Uint8Array(input as ArrayBuffer));
  throw new TypeError('`source` must be a URL, a Blob, bytes or a ReadableStream.');
}
