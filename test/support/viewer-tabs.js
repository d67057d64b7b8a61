// The viewer's state in Node: tabs that share a storage, which can fail, and a Web Storage for their journals.
import { openEntries } from '../../src/viewer/clips/open.ts';
import { Journal } from '../../src/viewer/notes/journal.ts';
import { joinRecords } from '../../src/viewer/notes/record.ts';
import { Workspace } from '../../src/viewer/workspace.ts';

/** A picked file. Like a browser's, it cannot be read once `isGone` is set. */
export class PickedFile extends File {
  isGone = false;

  slice(...range) {
    return this.isGone ? { arrayBuffer: () => Promise.reject(new Error('The file is gone.')) } : super.slice(...range);
  }
}

/** `files` maps paths to bytes or text. */
export const entriesOf = (files, lastModified = 1) =>
  Object.entries(files).map(([path, bytes]) => ({
    path,
    source: new PickedFile([bytes], path.split('/').at(-1), { lastModified }),
  }));

export class Browser {
  records = new Map();
  isFailing = false;
  tabs = new Set();
  #items = new Map();
  #webStorage = {
    key: (i) => [...this.#items.keys()][i],
    getItem: (name) => this.#items.get(name) ?? null,
    setItem: (name, text) => void this.#items.set(name, text),
    removeItem: (name) => void this.#items.delete(name),
  };

  newTab() {
    // What a closed tab had started never ends.
    const later = async (work) => {
      await new Promise(setImmediate);
      if (tab.isClosed) await new Promise(() => {});
      if (this.isFailing) throw new Error('The storage is full.');
      return structuredClone(work());
    };
    const storage = {
      get: (key) => later(() => this.records.get(key) ?? {}),
      all: () => later(() => [...this.records]),
      join: (key, changes) =>
        later(() => this.records.set(key, joinRecords(this.records.get(key) ?? {}, changes)).get(key)),
    };
    const tab = new Workspace({
      storage,
      journal: new Journal(() => ({ ...this.#webStorage, length: this.#items.size })),
      onWritten: (key) => this.tabs.forEach((other) => other !== tab && other.notes.load(key)),
    });
    this.tabs.add(tab);
    return Object.assign(tab, {
      open: async (entries) => {
        await openEntries(tab, Array.isArray(entries) ? entries : entriesOf(entries));
        for (const clip of tab.clips.all) await tab.loader.load(clip);
        return tab;
      },
      close: () => {
        tab.isClosed = true;
        tab.clips.remove(tab.clips.all);
        this.tabs.delete(tab);
      },
    });
  }

  /** Lets the storage work again, and waits until every tab has written and read everything. */
  async settle() {
    this.isFailing = false;
    for (let round = 0; round < 2; round++) for (const tab of this.tabs) await tab.notes.flush();
    for (const tab of this.tabs) await tab.notes.loadAll();
  }
}
