export function abortError(message: string): DOMException {
  return new DOMException(message, 'AbortError');
}

/** One listener for each signal, however many tasks share it: Node takes more than ten for a leak. */
const listeners: WeakMap<AbortSignal, Set<() => void>> = new WeakMap();

/** Returns a function that stops listening. */
function onAbort(signal: AbortSignal, listener: () => void): () => void {
  if (signal.aborted) listener();
  const all = listeners.get(signal) ?? new Set();
  if (!listeners.has(signal)) signal.addEventListener('abort', () => all.forEach((call) => call()), { once: true });
  listeners.set(signal, all.add(listener));
  return () => void all.delete(listener);
}

/** Settles as `work` does, or rejects as soon as `signal` aborts. The work itself goes on. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise(
    (resolve, reject) => void work.then(resolve, reject).finally(onAbort(signal, () => reject(signal.reason))),
  );
}

export async function delay(milliseconds: number, signal?: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    await untilAborted(new Promise((resolve) => (timer = setTimeout(resolve, milliseconds))), signal);
  } finally {
    clearTimeout(timer);
  }
}

/** Lets other tasks run. In a hidden page a timer would take a second, so there it is a message. */
export function giveWay(signal?: AbortSignal): Promise<unknown> {
  if (!globalThis.document?.hidden) return delay(0, signal);
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return untilAborted(new Promise((resolve) => (port1.onmessage = resolve)), signal).finally(() => port1.close());
}

/** Makes `controller` abort with `signal`, until the returned function is called. */
export function forwardAbort(signal: AbortSignal | undefined, controller: AbortController): () => void {
  return signal ? onAbort(signal, () => controller.abort(signal.reason)) : (): void => {};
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
