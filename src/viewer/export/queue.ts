// Exports run one after the other in the background, while the user goes on reviewing.
import { countOf } from 'apv-player/review';

/** The first seconds say too little of the pace. */
const MIN_ELAPSED_MS: number = 1500;

export interface QueueItem {
  name: string;
  /** How long it takes, relative to the others of its batch. */
  cost: number;
  /** Gives the file's warnings. */
  run(signal: AbortSignal, onShare: (share: number) => void): Promise<string[]>;
}

export interface QueuedItem extends QueueItem {
  state: 'waiting' | 'running' | 'done' | 'failed' | 'cancelled';
  share: number;
  /** The warnings, or why it failed. */
  remarks: string[];
}

export interface Batch {
  items: QueueItem[];
  /** Ends a sentence such as "Saved 3 files", with its space. */
  where: string;
  /** Runs after the items, whatever became of them. Its failure loses them all. */
  close?(): Promise<string[]>;
}

export function messageOf(error: unknown): string {
  const { name, message, cause } = error as Error;
  return [name, (cause as Error | undefined)?.name].includes('QuotaExceededError')
    ? "The disk, or the browser's share of it, is full. Free some space, and export again."
    : message;
}

export class ExportQueue {
  items: QueuedItem[] = [];
  /** What became of each batch that has ended. */
  outcomes: { text: string; isBad: boolean }[] = [];
  #controller: AbortController = new AbortController();
  #tail: Promise<void> = Promise.resolve();
  #batches: number = 0;
  #current?: { items: QueuedItem[]; startedAt: number };

  constructor(private readonly onChange: () => void) {}

  get isBusy(): boolean {
    return this.#batches > 0;
  }

  /** In seconds, for the batch under way. */
  get timeLeft(): number | undefined {
    const { items = [], startedAt = Infinity } = this.#current ?? {};
    const elapsed = performance.now() - startedAt;
    const done = items.reduce((sum, { cost, share }) => sum + cost * share, 0);
    const left = items.reduce((sum, { cost, share, state }) => sum + (state === 'failed' ? 0 : cost * (1 - share)), 0);
    return elapsed >= MIN_ELAPSED_MS && done > 0 ? (elapsed * left) / done / 1000 : undefined;
  }

  /** Resolves when the batch has ended, and never rejects. */
  add(batch: Batch): Promise<void> {
    if (!this.isBusy) this.clear();
    const items = batch.items.map((item): QueuedItem => ({ ...item, state: 'waiting', share: 0, remarks: [] }));
    const { signal } = this.#controller;
    this.items = [...this.items, ...items];
    this.#batches++;
    this.onChange();
    return (this.#tail = this.#tail.then(() => this.#run(batch, items, signal)));
  }

  cancel(): void {
    this.#controller.abort();
    this.#controller = new AbortController();
  }

  clear(): void {
    this.items = [];
    this.outcomes = [];
    this.onChange();
  }

  async #runItem(item: QueuedItem, signal: AbortSignal): Promise<void> {
    try {
      signal.throwIfAborted();
      item.state = 'running';
      item.remarks = await item.run(signal, (share) => {
        item.share = share;
        this.onChange();
      });
      Object.assign(item, { state: 'done', share: 1 });
    } catch (error) {
      Object.assign(item, signal.aborted ? { state: 'cancelled' } : { state: 'failed', remarks: [messageOf(error)] });
    }
    this.onChange();
  }

  async #run(batch: Batch, items: QueuedItem[], signal: AbortSignal): Promise<void> {
    this.#current = { items, startedAt: performance.now() };
    for (const item of items) await this.#runItem(item, signal);
    const count = (wanted: QueuedItem['state']): number => items.filter(({ state }) => state === wanted).length;
    try {
      const remarks = (await batch.close?.()) ?? [];
      const sentences = [
        count('cancelled') > 0 && 'Cancelled.',
        `Saved ${count('done') < items.length ? `${count('done')} of ` : ''}${countOf(items.length, 'file')}${batch.where}.`,
        count('failed') > 0 && `${count('failed')} failed.`,
        ...remarks,
      ];
      this.outcomes.push({ text: sentences.filter(Boolean).join(' '), isBad: count('failed') > 0 });
    } catch (error) {
      for (const item of items) if (item.state === 'done') item.state = 'failed';
      this.outcomes.push({ text: `Nothing was saved${batch.where}. ${messageOf(error)}`, isBad: true });
    }
    this.#current = undefined;
    this.#batches--;
    this.onChange();
  }
}
