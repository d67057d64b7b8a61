// Holds the changes that are on their way to the storage. A page that closes cannot wait for a database or a server,
// and Web Storage is the one place that it can write to at once.
import type { NoteRecord } from './record.js';

const PREFIX: string = 'apv-viewer.journal.';

export class Journal {
  readonly #name: string = PREFIX + Math.random().toString(36).slice(2);
  /** The journals of other pages that were taken over, with their text at that time. */
  readonly #recovered: Map<string, string> = new Map();

  /** `storage` may throw, as when the user has blocked it. The notes then depend on the main storage alone. */
  constructor(private readonly storage: () => Storage) {}

  /** The changes that other pages have not written. Those pages may still be open, and writing twice does no harm. */
  recover(): [key: string, changes: NoteRecord][] {
    try {
      const storage = this.storage();
      const names = Array.from({ length: storage.length }, (_, i) => storage.key(i)!);
      for (const name of names) if (name.startsWith(PREFIX)) this.#recovered.set(name, storage.getItem(name)!);
      return [...this.#recovered.values()].flatMap((text) => JSON.parse(text) as [string, NoteRecord][]);
    } catch {
      return [];
    }
  }

  save(pending: ReadonlyMap<string, NoteRecord>): void {
    try {
      const storage = this.storage();
      if (pending.size > 0) return storage.setItem(this.#name, JSON.stringify([...pending]));
      storage.removeItem(this.#name);
      for (const [name, text] of this.#recovered) if (storage.getItem(name) === text) storage.removeItem(name);
      this.#recovered.clear();
    } catch {
      // The store reports a failure of the main storage, which is the one that matters.
    }
  }
}
