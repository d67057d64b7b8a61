// The fetcher's entry.
import { serveFetches, type ToFetcher } from '../src/source/http/fetcher.js';

const receive: (message: ToFetcher) => void = serveFetches((message, transfer = []) =>
  self.postMessage(message, { transfer }),
);
self.addEventListener('message', ({ data }: MessageEvent<ToFetcher>) => receive(data));
