// The open clips, which of them the list shows, and the current one.
import type { Flag } from 'apv-player/review';
import type { StoredSubclip } from '../notes/clip-notes.js';
import type { Updates } from '../updates.js';
import { Clip, type Folder, type NoteAccess } from './clip.js';
import type { Entry } from './entries.js';
import { type Filter, filtered, type Order, sorted } from './list-view.js';

export type SelectEvent = CustomEvent<{ clip: Clip; frame?: number }>;

const naturally: Intl.Collator = new Intl.Collator(undefined, { numeric: true });

/** The list fires `select` for a clip to show, and `remove` when clips have left it. */
export class OpenClips extends EventTarget {
  current?: Clip;
  /** The ID of the current clip's subclip that the player's range stands for. */
  subclipId?: string;
  selected: ReadonlySet<Clip> = new Set();
  order: Order = 'name';
  filter: Filter = 'all';
  search: string = '';
  /** The clips that play one after the other. */
  playlist?: 'all' | 'picks';
  #byName: readonly Clip[] = [];
  #anchor?: Clip;
  #sorted?: { revision: number; clips: readonly Clip[] };
  #shown?: { revision: number; clips: Clip[] };

  constructor(
    private readonly updates: Updates,
    private readonly access: NoteAccess,
  ) {
    super();
  }

  /** In the order of the list, which timelines and playlists follow too. */
  get all(): readonly Clip[] {
    const { revision } = this.updates;
    if (this.#sorted?.revision !== revision) this.#sorted = { revision, clips: sorted(this.#byName, this.order) };
    return this.#sorted.clips;
  }

  /** The clips that an action applies to: the selected ones that the list shows, or else the current one. */
  get selection(): Clip[] {
    const selected = this.selected.size > 0 ? this.shown.filter((clip) => this.selected.has(clip)) : [];
    return selected.length > 0 || !this.current ? selected : [this.current];
  }

  get subclip(): StoredSubclip | undefined {
    return this.current?.notes.subclips.find(({ id }) => id === this.subclipId);
  }

  get picks(): Clip[] {
    return this.all.filter(({ notes }) => notes.flag === 'pick');
  }

  /** The clips that pass the filter. The array stays the same until something changes. */
  get shown(): Clip[] {
    const { revision } = this.updates;
    if (this.#shown?.revision !== revision)
      this.#shown = { revision, clips: filtered(this.all, this.filter, this.search) };
    return this.#shown.clips;
  }

  set(changes: Partial<Pick<OpenClips, 'filter' | 'search' | 'order' | 'selected' | 'playlist' | 'subclipId'>>): void {
    Object.assign(this, changes);
    this.updates.now();
  }

  /** Gives the new clips in the list's order. */
  add(entries: readonly Entry[], folder: Folder): Clip[] {
    const added = new Set(entries.map((entry) => new Clip(entry, folder, this.access)));
    this.#byName = [...this.#byName, ...added].sort(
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
    this.#byName = this.#byName.filter((clip) => !removed.has(clip));
    this.#sorted = undefined;
    this.selected = new Set([...this.selected].filter((clip) => !removed.has(clip)));
    if (removed.has(this.current!)) this.current = this.playlist = undefined;
    this.dispatchEvent(new Event('remove'));
    this.updates.now();
  }

  /** Removes rows, and goes on to a neighbour if the current clip is among them. */
  dismiss(clips: readonly Clip[]): void {
    const kept = this.shown.filter((clip) => !clips.includes(clip));
    const next = clips.includes(this.current!) && (this.neighbor(1, kept) ?? this.neighbor(-1, kept));
    if (next) this.select(next);
    this.remove(clips);
  }

  select(clip: Clip, frame?: number, subclip?: StoredSubclip): void {
    this.updates.noteBusy();
    this.subclipId = subclip?.id;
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

  /** Adds a clip to the selection or takes it out. With `extend`, all clips from the last such one up to it are added. */
  toggleSelected(clip: Clip, extend: boolean = false): void {
    const { shown } = this;
    const ends = [shown.indexOf(this.#anchor ?? this.current!), shown.indexOf(clip)].sort((a, b) => a - b);
    const selected = new Set(this.selected);
    if (extend && ends[0] >= 0) for (const other of shown.slice(ends[0], ends[1] + 1)) selected.add(other);
    else if (!selected.delete(clip)) selected.add(clip);
    this.#anchor = clip;
    this.set({ selected });
  }

  /** Sets the flag on the selection, or takes it off if all have it. */
  toggleFlag(flag: Flag): void {
    const { selection } = this;
    const isSet = selection.every(({ notes }) => notes.flag === flag);
    for (const clip of selection) clip.edit((notes) => ({ ...notes, flag: isSet ? null : flag }));
  }
}
