// The notes of every clip that was ever opened, in IndexedDB.
import { type IDBPDatabase, openDB } from 'idb';
import { type Change, NO_NOTES, type Notes } from './notes.js';

const NAME: string = 'apv-viewer';
const VERSION: number = 1;

type Database = IDBPDatabase<{ notes: { key: string; value: Notes } }>;

export class Store {
  readonly #otherTabs: BroadcastChannel = new BroadcastChannel(NAME);
  #database?: Promise<Database>;

  /** `onChanged` hears of what another tab has stored. */
  constructor(onChanged: (key: string) => void) {
    this.#otherTabs.onmessage = ({ data }: MessageEvent<string>): void => onChanged(data);
  }

  async #open(): Promise<Database> {
    const forget = (): void => void (this.#database = undefined);
    this.#database ??= openDB(NAME, VERSION, {
      upgrade: (database: Database) => void database.createObjectStore('notes'),
      // A later version in another tab must be able to upgrade it.
      blocking: () => void this.#database?.then((database) => database.close()).finally(forget),
      terminated: forget,
    });
    this.#database.catch(forget);
    return this.#database;
  }

  async get(key: string): Promise<Notes> {
    return (await (await this.#open()).get('notes', key)) ?? NO_NOTES;
  }

  /** The change is made to what is stored now, in one transaction. */
  async update(key: string, change: Change): Promise<Notes> {
    const { store, done } = (await this.#open()).transaction('notes', 'readwrite');
    const write = async (): Promise<Notes> => {
      const notes = change((await store.get(key)) ?? NO_NOTES);
      await store.put(notes, key);
      return notes;
    };
    const [notes] = await Promise.all([write(), done]);
    this.#otherTabs.postMessage(key);
    return notes;
  }
}
