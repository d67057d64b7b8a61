import type { EventQueue } from './event-queue.js';

/** Promises that wait for the same thing, and are settled in turn with the events. */
export class PendingPromises {
  #waiting: { resolve(): void; reject(error: unknown): void }[] = [];

  constructor(private readonly tasks: EventQueue) {}

  add(): Promise<void> {
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  /** Resolves those that wait now, or rejects them with `error`, after the events that are queued. */
  settle(error?: unknown): void {
    const waiting = this.#waiting.splice(0);
    const run = (): void => waiting.forEach(({ resolve, reject }) => (error ? reject(error) : resolve()));
    if (waiting.length > 0) this.tasks.add(run, run);
  }
}
