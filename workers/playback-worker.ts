// The playback worker's entry. It reads, schedules and draws one player's frames while the clip plays.
import { borrowDecoder } from '../src/decoder/lent-workers.js';
import type { Opening, ToPlayback } from '../src/playback/thread/messages.js';
import { PipelineServer, type Post } from '../src/playback/thread/pipeline-server.js';

const post: Post = (message, transfer = []) => self.postMessage(message, { transfer });
let runner: PipelineServer | undefined;

async function open(opening: Opening): Promise<void> {
  const decoder = await borrowDecoder(opening.ports, () => runner?.fail());
  runner = new PipelineServer(opening, decoder, post);
  post({ type: 'ready' });
}

self.addEventListener('message', ({ data }: MessageEvent<ToPlayback>) => {
  if (data.type !== 'open') runner?.receive(data);
  else open(data).catch(() => post({ type: 'released', packets: [], failed: true }));
});
