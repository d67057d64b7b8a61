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
export class TaskQueue {
  #tasks: { run(): void; cancelled?(): void }[] = [];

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
