// Keeps track of the picture's box: its size in device pixels, its object-fit, the display, and whether it is in view.
import type { Display } from '../../playback/output/dynamic-range.js';
import type { Viewport } from '../../playback/video/video-output.js';
import { type Box, NO_BOX } from '../../render/viewpoint.js';

interface ScreenDetails extends EventTarget {
  currentScreen: Screen;
}

export class BoxWatcher implements Viewport, Display {
  box: Box = NO_BOX;
  /** Whether the picture is on screen, or may soon be scrolled there. */
  inView: boolean = true;
  onScreen: boolean = true;
  wideGamut: boolean = false;
  highRange: boolean = false;
  rangeLimit?: string;
  #watching?: AbortController;
  #devicePixels?: ResizeObserverSize;
  /** With the permission to manage windows, Chromium tells more of the screen. */
  #details?: ScreenDetails;

  constructor(
    private readonly element: HTMLElement,
    private readonly onChange: () => void,
    /** The page goes into the back-forward cache, or is frozen in the background; or it comes back. */
    private readonly onFrozen: (frozen: boolean) => void,
    private readonly onVisibility: () => void,
  ) {}

  get hidden(): boolean {
    return document.hidden;
  }

  /** Browsers that tell it do so in stops, or as a ratio. */
  get headroom(): number | undefined {
    const { hdrHeadroom, highDynamicRangeHeadroom } = (this.#details?.currentScreen ?? screen) as {
      hdrHeadroom?: number;
      highDynamicRangeHeadroom?: number;
    };
    return hdrHeadroom === undefined ? highDynamicRangeHeadroom : 2 ** hdrHeadroom;
  }

  start(): void {
    if (this.#watching) return;
    const { signal } = (this.#watching = new AbortController());
    const check = (): void => void (this.measure() && this.onChange());
    const resizes = new ResizeObserver(([entry]) => {
      this.#devicePixels = entry.devicePixelContentBoxSize?.[0];
      if (!this.measure()) return;
      // WebKit may lay the player out anew for what follows, and would report a second change in one frame as an error.
      resizes.disconnect();
      requestAnimationFrame(() => signal.aborted || resizes.observe(this.element));
      this.onChange();
    });
    resizes.observe(this.element);
    const intersections = new IntersectionObserver((entries) => (this.inView = entries.at(-1)!.isIntersecting), {
      rootMargin: '50%',
    });
    intersections.observe(this.element);
    const appearances = new IntersectionObserver((entries) => {
      this.onScreen = entries.at(-1)!.isIntersecting;
      this.onVisibility();
    });
    appearances.observe(this.element);
    document.addEventListener('visibilitychange', this.onVisibility, { signal });
    signal.addEventListener('abort', () =>
      [resizes, intersections, appearances].forEach((observer) => observer.disconnect()),
    );
    // The styles give object-fit, object-position and dynamic-range-limit a transition, which is the one way to hear of their change.
    this.element.addEventListener('transitionend', check, { signal });

    for (const type of ['pagehide', 'pageshow', 'freeze', 'resume'])
      window.addEventListener(type, () => this.onFrozen(/hide|freeze/.test(type)), { signal, capture: true });
    for (const [name, query] of [
      ['wideGamut', '(color-gamut: p3)'],
      ['highRange', '(dynamic-range: high)'],
    ] as const) {
      const list = matchMedia(query);
      this[name] = list.matches;
      list.addEventListener('change', ({ matches }) => ((this[name] = matches), this.onChange()), { signal });
    }
    if (this.headroom)
      for (const type of ['change', 'hdrheadroomchange'])
        (screen as unknown as EventTarget).addEventListener(type, this.onChange, { signal });
    else if (this.highRange) this.#watchDetails(signal).catch(() => {});
    const watchRatio = (): void => {
      matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener('change', () => (check(), watchRatio()), {
        signal,
        once: true,
      });
    };
    watchRatio();
  }

  /** Follows the screen's details if the page has the permission already. The user is never asked for it. */
  async #watchDetails(signal: AbortSignal): Promise<void> {
    const { state } = await navigator.permissions.query({ name: 'window-management' as PermissionName });
    if (state !== 'granted') return;
    const details = await (window as unknown as { getScreenDetails(): Promise<ScreenDetails> }).getScreenDetails();
    this.#details = details;
    details.addEventListener('currentscreenchange', this.onChange, { signal });
    (details.currentScreen as unknown as EventTarget).addEventListener('hdrheadroomchange', this.onChange, { signal });
    this.onChange();
  }

  stop(): void {
    this.#watching?.abort();
    this.#watching = undefined;
    this.box = NO_BOX;
  }

  /** Returns whether the box changed. */
  measure(): boolean {
    if (!this.#watching) return false;
    const style = getComputedStyle(this.element);
    const pixels = (length: string, exact: number | undefined): number => {
      const estimate = length.endsWith('px') ? parseFloat(length) * devicePixelRatio : 0;
      return exact !== undefined && Math.abs(exact - estimate) < 1 ? exact : Math.round(estimate);
    };
    const box: Box = {
      width: pixels(style.width, this.#devicePixels?.inlineSize),
      height: pixels(style.height, this.#devicePixels?.blockSize),
      pixelRatio: devicePixelRatio,
      fit: style.objectFit,
      position: style.objectPosition,
    };
    const rangeLimit = style.getPropertyValue('dynamic-range-limit');
    if (JSON.stringify(box) === JSON.stringify(this.box) && rangeLimit === this.rangeLimit) return false;
    this.box = box;
    this.rangeLimit = rangeLimit;
    return true;
  }
}
