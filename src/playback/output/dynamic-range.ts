// Whether the picture is shown in HDR, and for what peak.
import { clamp } from '../../base/clamp.js';
import { WHITE_NITS } from '../../color/transfer.js';
import type { HdrPath } from '../../render/extended/hdr-path.js';

/** `auto` follows CSS's `dynamic-range-limit`, and `high` does not. Both need an HDR display. */
export type DynamicRange = 'auto' | 'standard' | 'high';
export const DYNAMIC_RANGES: readonly DynamicRange[] = ['auto', 'standard', 'high'];

/** Most laptops that count as HDR have no more, and what lies above a display's headroom is clipped. */
const USUAL_HEADROOM: number = 2;
const MAX_PEAK: number = 10000;
/** By `dynamic-range-limit`. Browsers give `constrained` one stop. */
const LIMITS: Readonly<Record<string, number>> = { standard: WHITE_NITS, constrained: 2 * WHITE_NITS };

export interface Display {
  readonly highRange?: boolean;
  /** The display's peak over SDR white, where the browser tells it. */
  readonly headroom?: number;
  readonly rangeLimit?: string;
}

export class RangeChooser {
  mode: DynamicRange = 'auto';
  nits?: number;
  #path?: HdrPath | 'loading' | 'failed';

  constructor(
    private readonly display: Display,
    private readonly onChange: () => void,
  ) {}

  set(changes: Partial<Pick<RangeChooser, 'mode' | 'nits'>>): void {
    Object.assign(this, changes);
  }

  /** The peak that an HDR picture should have. Undefined for SDR. */
  get peak(): number | undefined {
    const { highRange, headroom, rangeLimit = '' } = this.display;
    const { mode } = this;
    const limit = (mode === 'auto' && LIMITS[rangeLimit]) || MAX_PEAK;
    const peak = clamp(this.nits ?? (headroom || USUAL_HEADROOM) * WHITE_NITS, WHITE_NITS, limit);
    return highRange && mode !== 'standard' && peak > WHITE_NITS && this.#path !== 'failed' ? peak : undefined;
  }

  /** Undefined until its code has loaded, which the first call starts. */
  path(): HdrPath | undefined {
    if (typeof this.#path === 'object') return this.#path;
    if (this.#path) return undefined;
    this.#path = 'loading';
    void import('../../render/extended/hdr-path.js')
      .then(({ findHdrPath }) => findHdrPath())
      .then(
        (path) => (this.#path = path),
        () => (this.#path = 'failed'),
      )
      .then(this.onChange);
    return undefined;
  }

  /** The picture is SDR from here on, until `reset`. */
  fail(): void {
    this.#path = 'failed';
    this.onChange();
  }

  /** A device that has been lost meanwhile is not kept. */
  reset(): void {
    if (this.#path !== 'loading') this.#path = undefined;
  }
}
