// The open clips, which of them the list shows, and the current one.
import type { Flag } from 'apv-player/review';
import type { Updates } from '../updates.js';
import { Clip, type Folder, type NoteAccess } from './clip.js';
import type { Entry } from './entries.js';

export type Filter = 'all' | Flag | 'unmarked' | 'damaged';
export type SelectEvent = CustomEvent<{ clip: Clip; frame?: number }>;

const naturally: Intl.Collator = new Intl.Collator(undefined, { numeric: true });

function searchText({ path, notes }: Clip): string {
  const noted = notes.markers.flatMap(({ text, shapes }) => [text, ...(shapes ?? []).map((shape) => shape.text)]);
  return [path, ...noted].join('\n').normalize().toLowerCase();
}

/** The list fires `select` for a clip to show, and `remove` when clips have left it. */
export class OpenClips extends EventTarget {
  all: readonly Clip[] = [];
  current?: Clip;
  filter: Filter = 'all';
  search: string = '';
  /** The clips that play one after the other. */
  playlist?: 'all' | 'picks';
  #shown?: { revision: number; clips: Clip[] };

  constructor(
    private readonly updates: Updates,
    private readonly access: NoteAccess,
  ) {
    super();
  }

  get picks(): Clip[] {
    return this.all.filter(({ notes }) => notes.flag === 'pick');
  }

  /** The clips that pass the filter. The array stays the same until something changes. */
  get shown(): Clip[] {
    const { revision } = this.updates;
    if (this.#shown?.revision !== revision) this.#shown = { revision, clips: this.#filtered() };
    return this.#shown.clips;
  }

  #filtered(): Clip[] {
    const words = this.search.normalize().toLowerCase().split(/\s+/).filter(Boolean);
    const { filter } = this;
    const passes = (clip: Clip): boolean =>
      filter === 'all' || (filter === 'damaged' ? clip.isDamaged : filter === (clip.notes.flag ?? 'unmarked'));
    return this.all.filter((clip) => passes(clip) && words.every((word) => searchText(clip).includes(word)));
  }

  set(changes: Partial<Pick<OpenClips, 'filter' | 'search' | 'playlist'>>): void {
    Object.assign(this, changes);
    this.updates.now();
  }

  /** Gives the new clips in the list's order. */
  add(entries: readonly Entry[], folder: Folder): Clip[] {
    const added = new Set(entries.map((entry) => new Clip(entry, folder, this.access)));
    this.all = [...this.all, ...added].sort(
      (a, b) =>
        naturally.compare(a.folder.label, b.folder.label) ||
        naturally.compare(a.heading, b.heading) ||
        naturally.compare(a.name, b.name),
    );
    this.updates.now();
    return this.all.filter((clip) => added.has(clip));
  }

  remove(clips: readonly Clip[]): void {
    const removed = new Set(clips);
    this.all = this.all.filter((clip) => !removed.has(clip));
    if (removed.has(this.current!)) this.current = this.playlist = undefined;
    this.dispatchEvent(new Event('remove'));
    this.updates.now();
  }

  select(clip: Clip, frame?: number): void {
    this.updates.noteBusy();
    this.current = clip;
    this.dispatchEvent(new CustomEvent('select', { detail: { clip, frame } }));
    this.updates.now();
  }

  /** The next clip among these, or with -1 the one before. The current one need not be among them. */
  neighbor(direction: number, among: readonly Clip[] = this.shown): Clip | undefined {
    const allowed = new Set(among);
    const at = this.all.indexOf(this.current!);
    return direction > 0
      ? this.all.find((clip, i) => i > at && allowed.has(clip))
      : this.all.findLast((clip, i) => i < at && allowed.has(clip));
  }

  step(direction: number): void {
    const clip = this.neighbor(direction);
    if (clip) this.select(clip);
  }

  toggleFlag(flag: Flag): void {
    this.current?.edit((notes) => ({ ...notes, flag: notes.flag === flag ? null : flag }));
  }
}
