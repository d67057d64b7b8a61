// Which packets to fetch and keep, and how fast. Fetching takes the processor from drawing.
import type { OpenMedia } from '../../container/media.js';
import { coreCount } from '../../decoder/thread.js';
import type { Allowance } from './memory-budget.js';
import { RUN_BYTES, type PacketQueue } from './packet-queue.js';

// In seconds of playing time.
const NETWORK_AHEAD: number = 3;
/** A sequential source holds its own window. */
const SEQUENTIAL_AHEAD: number = 0.5;
const KEEP_BEHIND: number = 0.5;
/** With less than this on its way, nothing waits. */
const SAFE_AHEAD: number = 0.4;
/** A local file needs only as many packets as cover a slow read. */
const LOCAL_PACKETS: number = 4;
/** The share of a full read-ahead below which it is topped up, however small the request. */
const REFILL_BELOW: number = 0.75;
const MAX_PACKETS: number = 1024;
/** Room is left for so many packets that are spare, or on their way to a worker. */
const PACKETS_IN_TRANSIT: number = 16;

/** As a multiple of the playing speed. */
const FILL_SPEED: number = 1.5;
/** During its first so many frames, the browser is still compiling the code that plays them. */
const COLD_FRAMES: number = 64;
/** An index that is fewer seconds ahead is in a hurry. */
const SAFE_INDEX_LEAD: number = 1;

export interface Demand extends Allowance {
  /** These are read in any case. */
  needed: readonly number[];
  /** The frames to come, in playing order. */
  further: Iterable<number>;
  /** How many of those play in a second. */
  perSecond: number;
  playing: boolean;
}

/** The most frames to fetch in a second, after `count` of them, when `perSecond` play in a second. */
function fetchLimit(count: number, perSecond: number): number {
  return count < COLD_FRAMES && coreCount() < 4 ? perSecond : perSecond * FILL_SPEED;
}

/** The same for an index that is `lead` frames ahead. Seeks wait for it, so it is held back only where it must be. */
export function indexLimit(count: number, perSecond: number, lead: number): number {
  return coreCount() < 4 && lead > SAFE_INDEX_LEAD * perSecond ? fetchLimit(count, perSecond) : Infinity;
}

/** Whether the packets that are missing can wait, so that they come in fewer requests and without a rush. */
function canWait(packets: PacketQueue, media: OpenMedia, demand: Demand, wanted: number[], full: boolean): boolean {
  const { needed, perSecond, playing } = demand;
  const held = wanted.findIndex((index) => !packets.get(index));
  if (held < Math.max(1, needed.length) || !media.shareRequest(wanted[held - 1], wanted[held])) return false;
  const missingBytes = (wanted.length - held) * media.samples.size(wanted[held]);
  if (full && held >= wanted.length * REFILL_BELOW && missingBytes < RUN_BYTES) return true;
  const { at, count } = packets.lastStart;
  const rushes = performance.now() - at < (1000 * count) / fetchLimit(packets.received, perSecond);
  return playing && held >= SAFE_AHEAD * perSecond && rushes;
}

/** Reads as far as the budget allows and the source makes worthwhile. */
export function readAhead(packets: PacketQueue, media: OpenMedia, demand: Demand): void {
  const { needed, further, perSecond, packetBytes, codedBytes } = demand;
  const { samples, source, timeline } = media;
  const seconds = source.kind === 'ranges' ? NETWORK_AHEAD : SEQUENTIAL_AHEAD;
  const most =
    source.kind === 'local'
      ? needed.length + LOCAL_PACKETS
      : Math.min(MAX_PACKETS, Math.max(needed.length + 2, seconds * perSecond));
  const wanted = new Set(needed);
  // A buffer that is used again is larger than its packet.
  const cost = (index: number): number =>
    packets.get(index)?.packet?.data.buffer.byteLength ?? 1.5 * samples.size(index);
  let room = needed.reduce(
    (left, index) => left - cost(index),
    packetBytes - PACKETS_IN_TRANSIT * Math.max(codedBytes, cost(needed[0] ?? 0)),
  );
  // In packets. It counts against the seconds of read-ahead, or memory would creep up as buffers are used again.
  let slack = 0;
  let full = false;
  for (const index of further) {
    if (wanted.has(index)) continue;
    if ((full = wanted.size + slack >= most || cost(index) > room)) break;
    if (source.kind === 'ranges') slack += Math.min(1, cost(index) / Math.max(1, samples.size(index)) - 1);
    room -= cost(index);
    wanted.add(index);
  }
  const now = timeline.timeOf(needed[0] ?? 0);
  const near = (index: number): boolean =>
    timeline.timeOf(index) >= now - KEEP_BEHIND && timeline.timeOf(index) <= now + NETWORK_AHEAD;
  const planned = [...wanted];
  const waits = canWait(packets, media, demand, planned, full);
  packets.plan(
    waits ? planned.filter((index) => packets.get(index)) : planned,
    (index) => source.kind === 'ranges' && near(index) && (room -= cost(index)) >= 0,
  );
}
