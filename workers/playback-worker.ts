// The playback worker's entry. It reads, schedules and draws one player's frames at a time.
import { borrowDecoder } from '../src/decoder/lent-workers.js';
import type { Opening } from '../src/playback/thread/messages.js';
import { servePipeline } from '../src/playback/thread/pipeline-server.js';

self.addEventListener('message', ({ data }: MessageEvent<Opening>) => {
  if (data.type === 'open') void servePipeline(data, borrowDecoder);
});
