let channel: MessageChannel | undefined;
const turns: (() => void)[] = [];

/** A timer would be slowed to 4 ms when nested, and to a second in a hidden page. */
function nextTask(run: () => void): void {
  if (!channel) {
    channel = new MessageChannel();
    channel.port1.onmessage = (): void => turns.shift()?.();
  }
  turns.push(run);
  channel.port2.postMessage(null);
}

/** A media element's task source: one task for each event, in order, and all of them cancelled by a new load. */
export class EventQueue {
  #tasks: { run(): void; cancelled?(): void }[] = [];

  constructor(
    private readonly host: EventTarget,
    private readonly beforeEvent: (event: Event) => void,
  ) {}

  fire(...types: string[]): void {
    for (const type of types) this.dispatch(new Event(type));
  }

  dispatch(event: Event, target: EventTarget = this.host): void {
    this.add(() => {
      this.beforeEvent(event);
      target.dispatchEvent(event);
    });
  }

  /** `cancelled` runs in its place if the queue is cleared first. */
  add(run: () => void, cancelled?: () => void): void {
    const task = { run, cancelled };
    this.#tasks.push(task);
    nextTask(() => this.#tasks[0] === task && this.#tasks.shift()!.run());
  }

  clear(): void {
    for (const task of this.#tasks.splice(0)) task.cancelled?.();
  }
}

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
