/** Keeps the screen on, as a playing <video> does and a canvas does not. */
export class WakeLock {
  #lock?: Promise<WakeLockSentinel | undefined>;

  /** The browser takes the lock from a page that is hidden, so it must then not be wanted. */
  want(wanted: boolean): void {
    if (wanted) this.#lock ??= navigator.wakeLock?.request('screen').catch(() => undefined);
    else {
      this.#lock?.then((lock) => lock?.release()).catch(() => {});
      this.#lock = undefined;
    }
  }
}
