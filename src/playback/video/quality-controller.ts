// Chooses the scale and the share of frames that the machine can play, from what a frame has been measured to cost.
// A smaller scale comes first, and frames are skipped only when the scale can go no lower.
import { clamp } from '../../base/clamp.js';
import { MAX_FRAMES } from '../buffer/tuning.js';

/** Costs and misses are measured over windows of this length. */
const WINDOW_MS: number = 250;
const WINDOWS_KEPT: number = 4;
/** A gap between two frames that is longer than this is a stall of the thread. */
const STALL_MS: number = 400;
/** A window is bad if this share of its frames came late. */
const TOLERATED_MISSES: number = 0.15;
/** Overlapping decodes measure as taking all the time when they just keep up, so only a clear excess counts. */
const OVERLOAD: number = 1.1;
/** Playback plans to use this share of the time, which leaves room for frames that cost more than the mean. */
const TARGET_LOAD: number = 0.85;
/** Reading a frame, passing it between threads and uploading it add about half to the time of decoding it. */
const OVERHEAD: number = 1.5;
/** The scale is halved at most this often. */
const MAX_HALVINGS: number = 2;
const MAX_STRIDE: number = 64;
/** The share of frames changes in steps of one in this many, since each change wastes some of what was read ahead. */
const RATE_STEPS: number = 8;
// The whole cost of a frame shows only while the machine is overloaded, and that may pass. So the cost is
// forgotten by half in these times. A change of scale is the more visible one, and compiles a shader.
const RATE_HALF_LIFE_MS: number = 2000;
const SCALE_HALF_LIFE_MS: number = 16000;
const MAX_CAUTION: number = 16;

/** Running totals of the decoder's work. */
export interface DecodeTotals {
  /** The time during which at least one frame was being decoded. */
  milliseconds: number;
  frames: number;
}

/** The milliseconds that one frame takes with all cores at work. */
export interface FrameTimes {
  decoding: number;
  drawing: number;
}

/** A frame that has been shown. */
export interface Showing {
  /** The frame came late, or a planned one before it never came. */
  missed: boolean;
  /** Whether a smaller scale exists and is allowed. */
  canShrink: boolean;
  /** Milliseconds from one frame to the next, if the machine skips none. */
  interval: number;
}

/** The smallest stride at which frames that each take this share of their interval can be played. */
function strideFor(load: number): number {
  const steps = Math.floor((RATE_STEPS * TARGET_LOAD) / load);
  return clamp(steps > 1 ? RATE_STEPS / steps : Math.ceil(load / TARGET_LOAD), 1, MAX_STRIDE);
}

export class QualityController {
  /** One frame in this many is played. It need not be a whole number. */
  stride: number = 1;

  #halvings: number = 0;
  /** The milliseconds that a frame takes, for each number of halvings that has been used. */
  readonly #costs: number[] = [];
  /** Of the last good windows at this scale. The least of them is the one that was disturbed least. */
  #decodeCosts: number[] = [];
  #window: { start: number; decoded: DecodeTotals; shown: number; missed: number };
  #shownAt: number = 0;
  #wasBad: boolean = false;
  /** This many frames may still be from before the last change, and tell nothing about it. */
  #settling: number = 0;
  #hasPlayed: boolean = false;
  /** One stall has been ignored since the last window with no late frame. */
  #excused: boolean = false;
  /** Multiplies the scale's half-life. It doubles whenever a return to a larger scale overloads the machine. */
  #caution: number = 1;
  #wasRaised: boolean = false;

  constructor(private readonly decoded: () => DecodeTotals) {
    this.#window = this.#openWindow();
  }

  /** By how much to reduce the scale beyond what the screen allows: 1, 2 or 4. */
  get shrink(): number {
    return 2 ** this.#halvings;
  }

  #openWindow(): { start: number; decoded: DecodeTotals; shown: number; missed: number } {
    this.#shownAt = performance.now();
    return { start: this.#shownAt, decoded: this.decoded(), shown: 0, missed: 0 };
  }

  restart(): void {
    this.#window = this.#openWindow();
  }

  /** Takes the times to decode and draw a first frame. Returns whether the scale was reduced. */
  foresee({ decoding, drawing }: FrameTimes, interval: number): boolean {
    const cost = OVERHEAD * decoding + drawing;
    if (this.#hasPlayed || cost <= interval || this.#halvings === MAX_HALVINGS) return false;
    this.#costs[this.#halvings] = cost;
    this.#changeScale(1);
    return true;
  }

  record(showing: Showing): void {
    const now = performance.now();
    // Frames are missed after one stall too. Only a second stall soon after it counts as overload.
    if (showing.missed && now - this.#shownAt > STALL_MS && !this.#excused) {
      this.#excused = true;
      this.#settling = MAX_FRAMES;
    }
    this.#hasPlayed = true;
    if (this.#settling > 0) {
      this.#settling--;
      return this.restart();
    }
    const window = this.#window;
    this.#shownAt = now;
    window.shown++;
    window.missed += Number(showing.missed);
    if (now - window.start < WINDOW_MS || window.shown < 2) return;
    this.#judge(now - window.start, showing);
    this.restart();
  }

  #judge(elapsed: number, { canShrink, interval }: Showing): void {
    const { decoded: before, shown, missed } = this.#window;
    const { milliseconds, frames } = this.decoded();
    const decodeCost = (milliseconds - before.milliseconds) / Math.max(1, frames - before.frames);
    const isBad = missed / shown > TOLERATED_MISSES;
    // One bad window may be a hitch. A decoder that falls behind is noticed before its queue has run out.
    if (isBad && this.#wasBad) this.#lower(Math.max(decodeCost, elapsed / shown), interval, canShrink);
    else if (decodeCost > OVERLOAD * interval * this.stride) this.#lower(decodeCost, interval, canShrink);
    else if (missed === 0) this.#raise(decodeCost, interval, elapsed);
    this.#wasBad = isBad && this.#settling === 0;
  }

  #lower(cost: number, interval: number, canShrink: boolean): void {
    this.#costs[this.#halvings] = cost;
    if (canShrink && this.#halvings < MAX_HALVINGS) this.#changeScale(1);
    else this.stride = Math.max(this.stride, strideFor(cost / interval));
    this.#settling = MAX_FRAMES;
  }

  #raise(decodeCost: number, interval: number, elapsed: number): void {
    this.#excused = false;
    // If decoding has become cheaper, as when another program has ended, then so has everything else.
    const before = this.#decodeCosts;
    this.#decodeCosts = [...before.slice(1 - WINDOWS_KEPT), decodeCost];
    const baseline = before.length === WINDOWS_KEPT ? Math.min(...before) : 0;
    const drift = baseline > 0 ? Math.min(...this.#decodeCosts) / baseline : 1;
    for (let halvings = 0; halvings <= this.#halvings; halvings++) {
      const halfLife = halvings < this.#halvings ? this.#caution * SCALE_HALF_LIFE_MS : RATE_HALF_LIFE_MS;
      this.#costs[halvings] = Math.max(decodeCost, (this.#costs[halvings] ?? 0) * drift * 0.5 ** (elapsed / halfLife));
    }
    const stride = strideFor(this.#costs[this.#halvings] / interval);
    if (stride < this.stride) this.stride = stride;
    else if (this.stride === 1 && this.#halvings > 0 && this.#costs[this.#halvings - 1] < TARGET_LOAD * interval) {
      this.#changeScale(-1);
    } else return;
    this.#settling = MAX_FRAMES;
  }

  #changeScale(halvings: number): void {
    this.#halvings += halvings;
    this.#decodeCosts = [];
    if (halvings > 0 && this.#wasRaised) this.#caution = Math.min(MAX_CAUTION, 2 * this.#caution);
    this.#wasRaised = halvings < 0;
  }
}
