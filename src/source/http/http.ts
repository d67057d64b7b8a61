// A URL as a source: by ranges where the server has them, else in order.
import { forwardAbort } from '../../base/abort.js';
import type { ByteSource } from '../byte-source.js';
import { Connection, nameOf } from './connection.js';
import { Endpoint } from './endpoint.js';
import { versionOf } from './file-version.js';

import { HttpRanges } from './http-ranges.js';
import { SequentialSource } from '../sequential-source.js';
import { HttpFeed } from './http-feed.js';
import { RangeCache } from '../range-cache.js';
import type { Fetcher } from './range-request.js';
import { FIRST_READ } from '../tuning.js';

/** The response without its body, unless the request fails. */
async function ask(
  { target }: Endpoint,
  request: { range?: string; method?: string },
  signal: AbortSignal,
): Promise<Response | undefined> {
  const connection = await Connection.open(target, request, signal).catch(() => undefined);
  connection?.close();
  return connection?.response;
}

/** A CDN sends the whole of a file that it has not cached yet, and ranges from then on. */
async function takesRangesAfterAll(endpoint: Endpoint, whole: Response, signal: AbortSignal): Promise<boolean> {
  const accepts = whole.headers.get('Accept-Ranges');
  // CORS hides that header, so in a page its absence says nothing.
  const likely = accepts ? accepts.includes('bytes') : typeof location !== 'undefined';
  if (!likely || (versionOf(whole).size ?? 0) <= FIRST_READ) return false;
  return (await ask(endpoint, { range: `${FIRST_READ}-${FIRST_READ}` }, signal))?.status === 206;
}

/** For a server that hides Content-Range. A HEAD may be answered with a compressed length, so the last byte confirms it. */
async function askSize(endpoint: Endpoint, signal: AbortSignal): Promise<number | undefined> {
  const lengthOf = async (range: string, method?: string): Promise<number> =>
    Number((await ask(endpoint, { range, method }, signal))?.headers.get('Content-Length'));
  const size = await lengthOf('0-', 'HEAD');
  return size > 0 && (await lengthOf(`${size - 1}-${size}`)) === 1 ? size : undefined;
}

export async function openUrl(endpoint: Endpoint, openSignal?: AbortSignal, fetcher?: Fetcher): Promise<ByteSource> {
  const controller = new AbortController();
  const { signal } = controller;
  const unlink = forwardAbort(openSignal, controller);
  try {
    const range = `0-${FIRST_READ - 1}`;
    const asked = endpoint.target.url;
    const first = await endpoint.retrying((target) => Connection.open(target, { range }, signal), signal);
    const { response } = first;
    const redirectedTo = response.url && response.url !== asked.split('#')[0] ? nameOf(response) : undefined;
    const answer = { status: response.status, redirectedTo };
    const version = { ...versionOf(response), mirror: redirectedTo };
    const partial = response.status === 206 || response.status === 416;
    if (partial || (await takesRangesAfterAll(endpoint, response, signal))) {
      if (response.status === 416) version.size = 0;
      version.size ??= await askSize(endpoint, signal);
      return new RangeCache(new HttpRanges(endpoint, version, first, fetcher), answer);
    }
    const feed = new HttpFeed(endpoint, version, first);
    return Object.assign(new SequentialSource(feed, version.size, answer), { endpoint });
  } finally {
    unlink();
  }
}
