export function abortError(message: string): DOMException {
  return new DOMException(message, 'AbortError');
}

/** Settles as `work` does, or rejects as soon as `signal` aborts. The work itself goes on. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort, { once: true });
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

export async function delay(milliseconds: number, signal?: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    await untilAborted(new Promise((resolve) => (timer = setTimeout(resolve, milliseconds))), signal);
  } finally {
    clearTimeout(timer);
  }
}

/** Makes `controller` abort with `signal`, until the returned function is called. */
export function forwardAbort(signal: AbortSignal | undefined, controller: AbortController): () => void {
  const abort = (): void => controller.abort(signal?.reason);
  if (signal?.aborted) abort();
  else signal?.addEventListener('abort', abort, { once: true });
  return () => signal?.removeEventListener('abort', abort);
}

/** Lets any number of tasks wait for the next change of something. */
export class Changes {
  readonly #waiting: Set<() => void> = new Set();

  async next(signal?: AbortSignal): Promise<void> {
    let wake!: () => void;
    try {
      await untilAborted(new Promise<void>((resolve) => this.#waiting.add((wake = resolve))), signal);
    } finally {
      this.#waiting.delete(wake);
    }
  }

  notify(): void {
    for (const wake of this.#waiting) wake();
  }
}
