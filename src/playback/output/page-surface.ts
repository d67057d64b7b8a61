// The page's own canvas, in SDR or HDR. It is made when it is first needed, and again when its context is lost.
import type { HdrPath } from '../../render/extended/hdr-path.js';
import { type AnySurface, Surface } from '../../render/surface.js';

/** In milliseconds. A context that is lost again and again is replaced at most this often. */
const RETRY_INTERVAL: number = 1000;
const RETRIES: number = 5;

export class PageSurface {
  current?: AnySurface;
  hdrPath?: HdrPath;
  #lostAt: number = -Infinity;

  constructor(
    private readonly redraw: () => void,
    private readonly onHdrFailure: () => void,
  ) {}

  /** Without a path, it is SDR. */
  use(hdrPath: HdrPath | undefined): void {
    if (hdrPath !== this.hdrPath) this.drop();
    this.hdrPath = hdrPath;
  }

  open(): AnySurface {
    return (this.current ??= this.hdrPath?.createSurface(this.onHdrFailure) ?? new Surface(() => this.#replace()));
  }

  drop(): void {
    this.current?.dispose();
    this.current = undefined;
  }

  /** A drawing has failed. Returns whether another will be tried. */
  recover(): boolean {
    if (this.hdrPath) this.onHdrFailure();
    // Just after a loss, the browser may need a moment before it gives a new context.
    else if (performance.now() - this.#lostAt < RETRIES * RETRY_INTERVAL) setTimeout(this.redraw, RETRY_INTERVAL);
    else return false;
    return true;
  }

  #replace(): void {
    const lost = this.current;
    const wait = Math.max(0, this.#lostAt + RETRY_INTERVAL - performance.now());
    this.#lostAt = performance.now() + wait;
    setTimeout(() => {
      if (this.current !== lost) return;
      this.drop();
      this.redraw();
    }, wait);
  }
}
