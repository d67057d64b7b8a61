/**
 * Which frames playback may skip.
 * - `none`: the clock waits for each frame to be fetched and decoded.
 * - `late`: the clock waits for the network, and skips the frames that would be decoded too late.
 * - `unfetched`: it also skips the frames that a slow link has no time for.
 */
export type Skipping = 'none' | 'late' | 'unfetched';

/** The frame that playing goes on from, when `shown` is on screen and the clock is at `due`. */
export function playingPosition(skipping: Skipping, shown: number, due: number): number {
  return skipping === 'none' ? shown : due;
}
