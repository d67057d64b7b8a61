// One thread fetches the large ranges of all the page's clips. It starts with the first, and ends when it is idle.
import type { FetcherThread } from './fetcher-thread.js';
import type { Fetcher } from './range-request.js';

/** By the URL of a hosted script. An entry is empty while the code loads, and stays so if that fails. */
const threads: Map<string | undefined, FetcherThread | undefined> = new Map();

async function start(url: string | undefined): Promise<void> {
  threads.set(url, undefined);
  const [{ FetcherThread }, script] = await Promise.all([
    import('./fetcher-thread.js'),
    url ? undefined : import('virtual:fetcher-worker'),
  ]);
  threads.set(url, new FetcherThread({ source: script?.default ?? '', url }));
}

/** A source is given this by whoever opens it, so that `core` itself imports nothing on demand. */
export function sharedFetcher(workerUrl: string | undefined): Fetcher {
  return (): ReturnType<Fetcher> => {
    const thread = threads.get(workerUrl);
    if (thread?.ready && !thread.closed) return thread.fetch;
    // A thread that never got ready would fail to start again.
    if (thread?.ready || !threads.has(workerUrl)) start(workerUrl).catch(() => {});
    return undefined;
  };
}
