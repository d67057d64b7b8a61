// The one owner of the notes. A change shows at once, and is written until the storage has taken it.
import { type ClipNotes, NO_NOTES } from './clip-notes.js';
import type { Journal } from './journal.js';
import { changesOf, isSame, joinRecords, latestTime, type NoteRecord, notesOf } from './record.js';

const FIRST_RETRY_MS: number = 500;
const LAST_RETRY_MS: number = 10000;
/** The key of a clip whose content is not known yet. Its notes stay in the page until it is. */
export const UNIDENTIFIED: string = 'unidentified:';

export interface NoteStorage {
  get(key: string): Promise<NoteRecord>;
  all(): Promise<[key: string, record: NoteRecord][]>;
  /** Joins the fields with those that are stored, in one step, and gives the result. */
  join(key: string, changes: NoteRecord): Promise<NoteRecord>;
}

export interface StoreListener {
  onChange(key: string): void;
  onWritten(key: string): void;
  /** The storage has started or stopped failing. */
  onFailing(isFailing: boolean): void;
}

export type Change = (notes: ClipNotes) => ClipNotes;

export class NoteStore {
  readonly #known: Map<string, { record: NoteRecord; notes: ClipNotes }> = new Map();
  /** The fields that the storage has not taken yet. */
  readonly #pending: Map<string, NoteRecord> = new Map();
  /** The keys that could not be read. */
  readonly #unread: Set<string> = new Set();
  #writing?: Promise<void>;
  #retry?: { timer?: ReturnType<typeof setTimeout>; delay: number };

  /** A new store writes the changes that an earlier page left in the journal. */
  constructor(
    private readonly storage: NoteStorage,
    private readonly journal: Journal,
    private readonly listener: StoreListener,
  ) {
    for (const [key, changes] of journal.recover()) this.#addPending(key, changes);
  }

  /** Whether closing the page would lose a change. */
  get isAtRisk(): boolean {
    const isFailing = !!this.#retry && this.#pending.size > 0;
    return isFailing || [...this.#known.keys()].some((key) => key.startsWith(UNIDENTIFIED));
  }

  /** Gives a clip's notes. The object stays the same until they change. */
  get(key: string): ClipNotes {
    return this.#known.get(key)?.notes ?? NO_NOTES;
  }

  #take(key: string, fields: NoteRecord): void {
    const before = this.#known.get(key)?.record ?? {};
    const record = joinRecords(before, fields);
    if (isSame(record, before)) return;
    this.#known.set(key, { record, notes: notesOf(record) });
    this.listener.onChange(key);
  }

  /** Reads what is stored, also if it was read before. A read that fails is tried again later. */
  async load(key: string): Promise<void> {
    try {
      this.#take(key, await this.storage.get(key));
      this.#unread.delete(key);
    } catch {
      this.#unread.add(key);
      this.#failed();
    }
  }

  /** Gives all notes, of open clips and others. `isComplete` is false if the storage could not be read. */
  async loadAll(): Promise<{ notes: Map<string, ClipNotes>; isComplete: boolean }> {
    const stored = await this.storage.all().catch(() => undefined);
    for (const [key, record] of stored ?? []) this.#take(key, record);
    return { notes: new Map([...this.#known].map(([key, { notes }]) => [key, notes])), isComplete: !!stored };
  }

  #apply(key: string, change: Change, now: number): void {
    const { record = {}, notes = NO_NOTES } = this.#known.get(key) ?? {};
    const changes = changesOf(record, notes, change(notes), Math.max(now, latestTime(record) + 1));
    if (Object.keys(changes).length > 0) this.#addPending(key, changes);
  }

  /** A change by the user. */
  update(key: string, change: Change): void {
    this.#apply(key, change, Date.now());
  }

  /** A change that must not overrule anything that is stored and not known here, such as a merge from a file. */
  async addTo(key: string, change: Change): Promise<void> {
    if (!key.startsWith(UNIDENTIFIED)) await this.load(key);
    this.#apply(key, change, 0);
  }

  /** Gives the notes that were made under a temporary key to the clip's real one. */
  rename(temporary: string, key: string): void {
    const made = this.#known.get(temporary);
    this.#known.delete(temporary);
    if (made) this.#addPending(key, made.record);
  }

  #addPending(key: string, changes: NoteRecord): void {
    if (!key.startsWith(UNIDENTIFIED)) {
      this.#pending.set(key, joinRecords(this.#pending.get(key) ?? {}, changes));
      this.journal.save(this.#pending);
      if (!this.#retry) void this.flush();
    }
    this.#take(key, changes);
  }

  async #write(key: string, changes: NoteRecord): Promise<void> {
    const stored = await this.storage.join(key, changes);
    if (this.#pending.get(key) === changes) this.#pending.delete(key);
    this.#take(key, stored);
    this.listener.onWritten(key);
  }

  /** Resolves when all changes are written, or a write has failed. */
  flush(): Promise<void> {
    const writeAll = async (): Promise<void> => {
      try {
        for (let [next] = this.#pending; next; [next] = this.#pending) await this.#write(...next);
        this.journal.save(this.#pending);
        if (this.#retry && this.#unread.size === 0) this.#recovered();
      } catch {
        this.#failed();
      }
    };
    return (this.#writing ??= writeAll().finally(() => {
      this.#writing = undefined;
      if (this.#pending.size > 0 && !this.#retry) void this.flush();
    }));
  }

  /** Starts every write at once, as the page is about to close. */
  flushNow(): void {
    for (const [key, changes] of this.#pending) this.#write(key, changes).catch(() => this.#failed());
  }

  #recovered(): void {
    clearTimeout(this.#retry?.timer);
    this.#retry = undefined;
    this.listener.onFailing(false);
  }

  #failed(): void {
    if (!this.#retry) this.listener.onFailing(true);
    const retry = (this.#retry ??= { delay: FIRST_RETRY_MS });
    retry.timer ??= setTimeout(() => {
      retry.timer = undefined;
      retry.delay = Math.min(LAST_RETRY_MS, 2 * retry.delay);
      void Promise.all([...this.#unread].map((key) => this.load(key))).then(() => this.flush());
    }, retry.delay);
  }
}
