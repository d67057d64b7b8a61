// One budget for the frames and the read-ahead of all players in a page.
import { MIB } from '../../limits.js';

/** The frame on screen and its two neighbours. */
const MIN_FRAMES: number = 3;
const MAX_FRAMES: number = 7;
/** Packets wait for the decoder for up to so many seconds, which outlasts a busy page. */
export const QUEUE_TIME: number = 0.75;
const QUEUE_SHARE: number = 0.25;
/** Room is left for so many packets that belong to frames, are spare, or are on their way to a worker. */
const PACKETS_IN_TRANSIT: number = 24;

export interface BudgetUser {
  readonly playing: boolean;
  /** Called when its share has changed, or something that it waits for has arrived. */
  update(): void;
}

export interface Allowance {
  frames: number;
  /** For the packets that wait to be decoded. */
  packetBytes: number;
}

let budget: number = 512 * MIB;
const users: Set<BudgetUser> = new Set();
let latest: BudgetUser | undefined;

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

export function useBudget(user: BudgetUser): void {
  if (latest === user) return;
  users.add((latest = user));
  announce();
}

export function leaveBudget(user: BudgetUser): void {
  if (latest === user) latest = undefined;
  if (users.delete(user)) announce();
}

/** Each player's part, in bytes. */
export function budgetShare(): number {
  return budget / Math.max(1, users.size);
}

/**
 * Frames, each with its packet and the jobs' copy of that, get up to two thirds of a player's share.
 * One that is idle may be left with just the frame it shows.
 */
export function allowanceOf(user: BudgetUser, frameBytes: number, codedBytes: number): Allowance {
  const share = budgetShare();
  const least = user.playing || user === latest ? MIN_FRAMES : 1;
  const frames = Math.max(least, Math.min(MAX_FRAMES, Math.floor((share * 2) / 3 / (frameBytes + 2 * codedBytes))));
  return { frames, packetBytes: codedRoom(frames, frameBytes, codedBytes) * QUEUE_SHARE };
}

function codedRoom(frames: number, frameBytes: number, codedBytes: number): number {
  // The buffers of one more frame wait in the pool.
  return Math.max(0, budgetShare() - (frames + 1) * frameBytes - PACKETS_IN_TRANSIT * codedBytes);
}

/** What is left for the bytes of a URL, when the clip plays at `rate` bytes a second. */
export function cacheAllowance(user: BudgetUser, frameBytes: number, codedBytes: number, rate: number): number {
  const { frames, packetBytes } = allowanceOf(user, frameBytes, codedBytes);
  return codedRoom(frames, frameBytes, codedBytes) - Math.min(packetBytes, 2 * QUEUE_TIME * rate);
}
