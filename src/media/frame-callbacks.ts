/** The callbacks of `requestVideoFrameCallback`. */
export class FrameCallbacks {
  readonly #waiting: Map<number, VideoFrameRequestCallback> = new Map();
  #lastHandle: number = 0;

  request(callback: VideoFrameRequestCallback): number {
    if (typeof callback !== 'function') throw new TypeError('`callback` must be a function.');
    this.#waiting.set(++this.#lastHandle, callback);
    return this.#lastHandle;
  }

  cancel(handle: number): void {
    this.#waiting.delete(handle);
  }

  /** The callbacks run once playback is done with the frame, so that they may pause or seek. */
  present(frame: Omit<VideoFrameCallbackMetadata, 'expectedDisplayTime'>): void {
    const handles = [...this.#waiting.keys()];
    if (handles.length === 0) return;
    queueMicrotask(() => {
      const now = performance.now();
      for (const handle of handles) {
        const callback = this.#waiting.get(handle);
        this.#waiting.delete(handle);
        try {
          callback?.(now, { ...frame, expectedDisplayTime: frame.presentationTime + 1000 / 60 });
        } catch (error) {
          reportError(error);
        }
      }
    });
  }
}
