// One budget for the frames and the read-ahead of all players in a page. Most of it goes to those that play.
import { MIB } from '../../base/limits.js';
import {
  MAX_FRAMES,
  MIN_CACHE_SHARE,
  MIN_FRAMES,
  PACKETS_IN_TRANSIT,
  PAUSED_SHARE,
  QUEUE_SHARE,
  THREAD_BYTES,
} from './tuning.js';

/** The bytes of one frame. */
export interface FrameSizes {
  /** At the scale that it is decoded at. */
  decoded: number;
  coded: number;
}

export interface BudgetUser {
  readonly playing: boolean;
  readonly sizes: FrameSizes;
  /** Called when its share has changed, or something that it waits for has arrived. */
  update(): void;
}

export interface Share {
  bytes: number;
  /** While no player plays, the one that was used last is `active`. */
  use: 'playing' | 'active' | 'idle';
}

export interface Allowance {
  frames: number;
  /** For the packets that wait to be decoded. */
  packetBytes: number;
  /** For the bytes of a URL. */
  cacheBytes: number;
}

let budget: number = 512 * MIB;
/** The one that was used last comes last. */
const users: Set<BudgetUser> = new Set();

function announce(): void {
  queueMicrotask(() => users.forEach((user) => user.update()));
}

export function getMemoryBudget(): number {
  return budget;
}

export function setMemoryBudget(bytes: number): void {
  if (typeof bytes !== 'number' || !(bytes > 0))
    throw new TypeError('`memoryBudget` must be a positive number of bytes.');
  budget = bytes;
  announce();
}

/** The player has sought, played or paused. */
export function useBudget(user: BudgetUser): void {
  users.delete(user);
  users.add(user);
  announce();
}

export function leaveBudget(user: BudgetUser): void {
  if (users.delete(user)) announce();
}

export function shareOf(user: BudgetUser): Share {
  const all = [...new Set([...users, user])];
  const playing = all.filter((other) => other.playing);
  const active = playing.length > 0 ? playing : all.slice(-1);
  const idle = playing.length > 0 ? all.filter((other) => !other.playing) : all.slice(0, -1);
  // A paused player holds its frame, that frame's packet, and the cache's copy of the packet.
  const bytesOf = ({ sizes }: BudgetUser): number =>
    Math.max(sizes.decoded + 2 * sizes.coded, (budget * PAUSED_SHARE) / idle.length);
  if (idle.includes(user)) return { bytes: bytesOf(user), use: 'idle' };
  const left = idle.reduce((bytes, other) => bytes - bytesOf(other), budget);
  return { bytes: Math.max(0, left) / active.length, use: user.playing ? 'playing' : 'active' };
}

/** Frames get up to a third of a share, each with its packet and the decoder's copy of that. The rest holds packets. */
export function allowanceOf({ bytes, use }: Share, { decoded, coded }: FrameSizes): Allowance {
  const fitting = Math.floor(bytes / 3 / (decoded + 2 * coded));
  const frames = Math.max(use === 'idle' ? 1 : MIN_FRAMES, Math.min(MAX_FRAMES, fitting));
  // While it plays, the buffers of one more frame wait for reuse.
  const inTransit = use === 'playing' ? decoded + PACKETS_IN_TRANSIT * coded + THREAD_BYTES : 0;
  const room = Math.max(0, bytes - frames * (decoded + coded) - inTransit);
  const leastCache = use === 'playing' ? bytes * MIN_CACHE_SHARE : 0;
  return { frames, packetBytes: room * QUEUE_SHARE, cacheBytes: Math.max(leastCache, room * (1 - QUEUE_SHARE)) };
}
