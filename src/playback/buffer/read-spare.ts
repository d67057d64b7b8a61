import { forwardAbort } from '../../base/abort.js';
import type { Packet } from '../../bitstream/packet.js';
import type { OpenMedia } from '../../container/media.js';
import type { BufferState } from './clip-buffer.js';

/** Milliseconds between checks of whether playback needs the link. */
const CHECK_INTERVAL: number = 30;

/** Reads a packet for another use than playback. It gives up if playback needs the link before the packet is here. */
export async function readSpare(
  media: OpenMedia,
  buffer: BufferState,
  index: number,
  signal: AbortSignal,
): Promise<Packet | undefined> {
  const mayRead = (): boolean => index < media.frameCount && buffer.canSpare(media.spanOf(index));
  if (!mayRead()) return undefined;
  const reading = new AbortController();
  const unlink = forwardAbort(signal, reading);
  const timer = setInterval(() => mayRead() || reading.abort(), CHECK_INTERVAL);
  const packet = await media.getPacket(index, { signal: reading.signal }).catch(() => undefined);
  clearInterval(timer);
  unlink();
  return packet;
}
