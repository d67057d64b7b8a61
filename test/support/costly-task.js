// Opens or exports the file on its standard input, and prints what came of it and what that cost.
import { buffer } from 'node:stream/consumers';
import { ApvError, createDecoder, openMedia, remux } from '../../dist/core.js';
import { streamOf } from './files/bytes.js';

const [task, asStream] = process.argv.slice(2);
const bytes = new Uint8Array(await buffer(process.stdin));
const decoder = await createDecoder({ workers: 0 });
const idle = process.memoryUsage.rss();
const start = process.cpuUsage();
let error;
try {
  const media = await openMedia(asStream ? streamOf(bytes, 65536) : bytes);
  if (task === 'export') await remux(media, { format: 'mp4', target: new WritableStream() });
  else await decoder.decode(await media.getPacket(0)).then(() => media.indexed);
} catch (cause) {
  if (!(cause instanceof ApvError)) throw cause;
  error = cause.message;
}
const { user, system } = process.cpuUsage(start);
console.log(
  JSON.stringify({ error, seconds: (user + system) / 1e6, bytes: process.resourceUsage().maxRSS * 1024 - idle }),
);
