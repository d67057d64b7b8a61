// Tells the interface when to render, and lets work in the background give way to the user.

/** The least time between two updates for what is learnt in the background. */
const BACKGROUND_INTERVAL_MS: number = 150;
/** How long the background waits after a scroll or a change of clip. */
const FOREGROUND_MS: number = 200;

export class Updates extends EventTarget {
  /** Grows with every change, so that derived lists know when they are stale. */
  revision: number = 0;
  #timer?: ReturnType<typeof setTimeout>;
  #busyUntil: number = 0;

  now(): void {
    this.revision++;
    this.dispatchEvent(new Event('change'));
  }

  soon(): void {
    if (this.#timer) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.now();
    }, BACKGROUND_INTERVAL_MS);
  }

  /** The user is waiting for something. */
  noteBusy(): void {
    this.#busyUntil = performance.now() + FOREGROUND_MS;
  }

  async whenIdle(): Promise<void> {
    for (let wait; (wait = this.#busyUntil - performance.now()) > 0;)
      await new Promise((resolve) => setTimeout(resolve, wait));
  }
}
