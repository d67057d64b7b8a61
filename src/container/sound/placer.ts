// Timestamps are rounded, or taken from a system clock, so packets follow each other unless there is a real gap.

import { partitionPoint } from '../../base/partition-point.js';
import type { SampleTable } from '../sample-table.js';

// In seconds.
/** Sound may lie this far from its timestamps, which is about a frame of the picture. */
export const MAX_DRIFT: number = 0.04;
/** A sudden step in the timestamps is a gap if a lost packet would explain it, within these bounds. */
const MIN_GAP: number = 0.005;
const SURE_GAP: number = 0.018;

export class SoundPlacer {
  /** Where the last packet ended, and how far its timestamp lay behind its place. */
  #last?: { end: number; drift: number };

  /** `toFrames` goes from the track's ticks to frames of sound. */
  constructor(
    private readonly samples: SampleTable,
    private readonly sampleRate: number,
    private readonly toFrames: (ticks: number) => number,
  ) {}

  /** Where a packet of `length` frames of sound starts. Packets come in order. */
  place(packet: number, length: number): number {
    const { start, drift } = this.#locate(packet, length);
    this.#last = { end: start + length, drift };
    return start;
  }

  /** The last packet has turned out longer by this many frames of sound. */
  extend(length: number): void {
    this.#last!.end += length;
  }

  /** Where the next packet will start. */
  peek(packet: number, length: number): number {
    return this.#locate(packet, length).start;
  }

  #locate(packet: number, length: number): { start: number; drift: number } {
    const { samples, sampleRate } = this;
    const last = this.#last;
    const stated = this.toFrames(samples.time(packet));
    const follows = !!last && samples.part(packet) === samples.part(packet - 1);
    // Laced packets may have no time of their own.
    const untimed = follows && samples.duration(packet - 1) === 0;
    const drift = !follows ? 0 : untimed ? last.drift : stated - last.end;
    const least = Math.max(MIN_GAP * sampleRate, Math.min(SURE_GAP * sampleRate, 0.9 * length));
    // After a timestamp that was merely late, the next one comes early.
    const lasting = Math.min(drift, drift + (this.toFrames(samples.time(packet + 1)) - stated || length) - length);
    const joins = follows && Math.abs(drift) <= MAX_DRIFT * sampleRate && lasting - Math.max(0, last.drift) < least;
    return joins ? { start: last.end, drift } : { start: stated, drift: 0 };
  }
}

/** The packet to start from, for the sound at a time in ticks. */
export function firstPacketAt(samples: SampleTable, ticks: number): number {
  const time = samples.time(samples.indexAt(ticks));
  return partitionPoint(samples.count, (packet) => samples.time(packet) < time);
}
