// The playback worker's entry. It reads, schedules and draws one player's frames while the clip plays.
// For a URL the page starts a second worker from this script, which only fetches.
import { borrowDecoder } from '../src/decoder/lent-workers.js';
import { serveFetch, type ToFetcher } from '../src/source/fetcher.js';
import type { Opening, ToPlayback } from '../src/playback/thread/messages.js';
import { PipelineServer, type Post } from '../src/playback/thread/pipeline-server.js';

const post: Post = (message, transfer = []) => self.postMessage(message, { transfer });
let runner: PipelineServer | undefined;

async function open(opening: Opening): Promise<void> {
  const decoder = await borrowDecoder(opening.ports, () => runner?.fail());
  runner = new PipelineServer(opening, decoder, post);
  post({ type: 'ready' });
}

self.addEventListener('message', ({ data }: MessageEvent<ToPlayback | ToFetcher>) => {
  if (data.type === 'fetch' || data.type === 'abort') serveFetch(data);
  else if (data.type !== 'open') runner?.receive(data);
  else open(data).catch(() => post({ type: 'released', packets: [], failed: true }));
});
