// A clip's notes as they are stored: a flat map of fields, each with the time of its last change. Of two values for a
// field the later one wins. So writes may be repeated, and may arrive in any order, from any tab.
import { type ClipNotes, NO_NOTES } from './clip-notes.js';

type Field = [time: number, value: unknown];
/** A key is the JSON of [name], of [list, id] for an item's place in its list, or of [list, id, name]. Null is deleted. */
export type NoteRecord = Record<string, Field>;
type Item = { id: string | number } & Record<string, unknown>;

const isList = (name: string): boolean => Array.isArray(NO_NOTES[name as keyof ClipNotes]);

/** Whether two values have the same JSON, in any order of keys. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a === b || (a ?? b ?? null) === null) return true;
  if (!a || !b || typeof a !== 'object' || typeof b !== 'object') return false;
  const keys = new Set([...Object.keys(a), ...Object.keys(b)]) as Set<keyof typeof a>;
  return [...keys].every((key) => isSame(a[key], b[key]));
}

export function joinRecords(a: NoteRecord, b: NoteRecord): NoteRecord {
  const joined = { ...a };
  for (const [key, field] of Object.entries(b)) {
    const other = joined[key] as Field | undefined;
    const wins =
      !other || field[0] > other[0] || (field[0] === other[0] && JSON.stringify(field) > JSON.stringify(other));
    if (wins) joined[key] = field;
  }
  return joined;
}

export function latestTime(record: NoteRecord): number {
  return Object.values(record).reduce((latest, [time]) => Math.max(latest, time), 0);
}

export function notesOf(record: NoteRecord): ClipNotes {
  const notes: Record<string, unknown> = { ...NO_NOTES };
  const items = new Map<string, { list: string; place?: number; item: Item }>();
  for (const [key, [, value]] of Object.entries(record)) {
    if (value === null) continue;
    const [name, id, field] = JSON.parse(key) as [string, Item['id']?, string?];
    if (id === undefined) {
      notes[name] = value;
      continue;
    }
    const itemKey = JSON.stringify([name, id]);
    const entry = items.get(itemKey) ?? { list: name, item: { id } };
    items.set(itemKey, entry);
    if (field === undefined) entry.place = value as number;
    else entry.item[field] = value;
  }
  const listed = [...items].filter(([, { place }]) => place !== undefined);
  listed.sort(([keyA, a], [keyB, b]) => a.place! - b.place! || (keyA < keyB ? -1 : 1));
  for (const name of Object.keys(NO_NOTES).filter(isList))
    notes[name] = listed.flatMap(([, { list, item }]) => (list === name ? item : []));
  return notes as unknown as ClipNotes;
}

/** The fields that turn a record's notes, `before`, into `after`. New items go to the end of their lists. */
export function changesOf(record: NoteRecord, before: ClipNotes, after: ClipNotes, time: number): NoteRecord {
  const changes: NoteRecord = {};
  const set = (path: unknown[], value: unknown): void => void (changes[JSON.stringify(path)] = [time, value ?? null]);
  const stored = (...path: unknown[]): unknown => record[JSON.stringify(path)]?.[1];
  for (const name of Object.keys({ ...before, ...after }) as (keyof ClipNotes)[]) {
    if (before[name] === after[name]) continue;
    if (!isList(name)) {
      if (!isSame(before[name], after[name])) set([name], after[name]);
      continue;
    }
    const old = new Map((before[name] as unknown as Item[]).map((item) => [item.id, item]));
    let lastPlace = [...old.keys()].reduce<number>((last, id) => Math.max(last, stored(name, id) as number), time);
    for (const item of after[name] as unknown as Item[]) {
      const previous = old.get(item.id);
      old.delete(item.id);
      if (isSame(item, previous)) continue;
      // An edit also brings back an item that another tab has deleted meanwhile.
      set([name, item.id], previous ? stored(name, item.id) : ++lastPlace);
      const prefix = `${JSON.stringify([name, item.id]).slice(0, -1)},`;
      const leftOver =
        previous || !(`${prefix.slice(0, -1)}]` in record)
          ? []
          : Object.keys(record).filter((key) => key.startsWith(prefix));
      for (const key of leftOver) changes[key] = [time, null];
      for (const field of Object.keys({ ...previous, ...item }))
        if (field !== 'id' && !isSame(item[field], previous?.[field])) set([name, item.id, field], item[field]);
    }
    for (const id of old.keys()) set([name, id], null);
  }
  return changes;
}

/** Notes from elsewhere as a record that any change made here overrules. */
export function recordOf(notes: ClipNotes): NoteRecord {
  return changesOf({}, NO_NOTES, notes, 1);
}
