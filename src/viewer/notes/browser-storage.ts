// Keeps the notes in the browser's IndexedDB.
import { type IDBPDatabase, openDB } from 'idb';
import type { NoteStorage } from './note-store.js';
import { joinRecords, type NoteRecord } from './record.js';
import { migrate, type NotesOfVersion1 } from './version-1.js';

/** Version 2 has a database of its own. A cached page of version 1 may still write to the old one, and is not in the way. */
const NAME: string = 'apv-viewer-2';
const NAME_OF_VERSION_1: string = 'apv-viewer';

type Database = IDBPDatabase<{ records: { key: string; value: NoteRecord } }>;

/** The notes in the database of version 1, which stays as it is. Rejects if there is none. */
export async function recordsOfVersion1(): Promise<[string, NoteRecord][]> {
  const database = await openDB<{ notes: { key: string; value: NotesOfVersion1 } }>(NAME_OF_VERSION_1, undefined, {
    upgrade(_database, _from, _to, transaction): void {
      transaction.done.catch(() => {});
      transaction.abort();
    },
  });
  const { store } = database.transaction('notes');
  const [keys, values] = await Promise.all([store.getAllKeys(), store.getAll()]).finally(() => database.close());
  return [...migrate(keys.map((key, i) => [key, values[i]]))];
}

export class BrowserStorage implements NoteStorage {
  #database?: Promise<Database>;

  async #open(): Promise<Database> {
    const forget = (): void => void (this.#database = undefined);
    this.#database ??= openDB(NAME, 1, {
      upgrade: (database: Database) => void database.createObjectStore('records'),
      // A later version in another tab must be able to upgrade it.
      blocking: () => void this.#database?.then((database) => database.close()).finally(forget),
      terminated: forget,
    });
    this.#database.catch(forget);
    return this.#database;
  }

  async get(key: string): Promise<NoteRecord> {
    return (await (await this.#open()).get('records', key)) ?? {};
  }

  async all(): Promise<[string, NoteRecord][]> {
    const { store } = (await this.#open()).transaction('records');
    const [keys, records] = await Promise.all([store.getAllKeys(), store.getAll()]);
    return keys.map((key, i) => [key, records[i]]);
  }

  async join(key: string, changes: NoteRecord): Promise<NoteRecord> {
    const { store, done } = (await this.#open()).transaction('records', 'readwrite');
    const write = async (): Promise<NoteRecord> => {
      const record = joinRecords((await store.get(key)) ?? {}, changes);
      await store.put(record, key);
      return record;
    };
    const [record] = await Promise.all([write(), done]);
    return record;
  }
}
