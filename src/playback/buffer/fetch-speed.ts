// How fast the read-ahead and the index may pull away from the picture. Fetching takes the processor from drawing.
import { coreCount } from '../../decoder/thread.js';

/** As a multiple of the playing speed. */
const FILL_SPEED: number = 1.5;
/** During its first so many frames, the browser is still compiling the code that plays them. */
const COLD_FRAMES: number = 64;
/** An index that is fewer seconds ahead is in a hurry. */
const SAFE_INDEX_LEAD: number = 1;

function hasFewCores(): boolean {
  return coreCount() < 4;
}

/** The most frames to fetch in a second, after `count` of them, when `perSecond` play in a second. */
export function fetchLimit(count: number, perSecond: number): number {
  return count < COLD_FRAMES && hasFewCores() ? perSecond : perSecond * FILL_SPEED;
}

/** The same for an index that is `lead` frames ahead. Seeks wait for it, so it is held back only where it must be. */
export function indexLimit(count: number, perSecond: number, lead: number): number {
  return hasFewCores() && lead > SAFE_INDEX_LEAD * perSecond ? fetchLimit(count, perSecond) : Infinity;
}
