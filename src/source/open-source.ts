import { untilAborted } from '../base/abort.js';
import { ApvError } from '../base/error.js';
import type { ByteSource } from './byte-source.js';
import { baseUrl, Endpoint, type Renew } from './http/endpoint.js';
import { openUrl } from './http/http.js';
import { openBlob, openBytes, openFile, openRandomAccess, type RandomAccessInput } from './local.js';
import type { Fetcher } from './http/range-request.js';
import { feedOf, SequentialSource } from './sequential-source.js';

/** Where a clip comes from. In Node, a `file:` URL or a path reads from disk. */
export type MediaInput =
  string | URL | Blob | ArrayBuffer | ArrayBufferView | ReadableStream<Uint8Array> | RandomAccessInput;

/** How a URL is fetched. */
export interface RequestOptions {
  /** Sent with every request. */
  headers?: RequestInit['headers'];
  /** As in `fetch`. */
  credentials?: RequestInit['credentials'];
  /** Called on a 400, 401, 403 or 410 after earlier success. Reading goes on with the URL and the headers that it gives. */
  renew?: Renew;
}

export interface SourceOptions extends RequestOptions {
  fetcher?: Fetcher;
}

function resolveUrl(input: string | URL): URL {
  const base = baseUrl();
  if (!base && typeof input === 'string' && !/^[a-z][a-z\d+.-]+:/i.test(input)) {
    return process.getBuiltinModule('node:url').pathToFileURL(input);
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
  input: MediaInput | Endpoint,
  { headers, credentials, renew, fetcher }: SourceOptions,
  signal?: AbortSignal,
): Promise<ByteSource> {
  if (renew !== undefined && typeof renew !== 'function') throw new TypeError('`renew` must be a function.');
  if (input instanceof Endpoint) return openUrl(input, signal, fetcher);
  if (typeof input === 'string' || input instanceof URL) {
    const url = resolveUrl(input);
    if (url.protocol === 'file:' && typeof location === 'undefined') return openFile(url);
    if (url.protocol === 'blob:' || url.protocol === 'data:')
      return openBlob(await untilAborted(fetchBlob(url), signal));
    if (url.protocol === 'file:')
      throw new ApvError('network', 'A page cannot fetch a file: URL. Serve the clip over HTTP, or give it as a File.');
    return openUrl(
      new Endpoint({ url: url.href, headers: [...new Headers(headers)], credentials }, renew),
      signal,
      fetcher,
    );
  }
  if (ArrayBuffer.isView(input)) return openBytes(new Uint8Array(input.buffer, input.byteOffset, input.byteLength));
  // By shape, since an object from another frame is no instance of this one's classes.
  const shape = Object(input) as object;
  if ('arrayBuffer' in shape && 'slice' in shape) return openBlob(input as Blob);
  if ('getReader' in shape) {
    return new SequentialSource(feedOf(input as ReadableStream<Uint8Array>), undefined);
  }
  if ('read' in shape && 'size' in shape) return openRandomAccess(input as RandomAccessInput);
  if ('byteLength' in shape) return openBytes(new Uint8Array(input as ArrayBuffer));
  throw new TypeError('`source` must be a URL, a Blob, bytes, a ReadableStream, or an object with `size` and `read`.');
}
