// The open clips, their notes, and which of them are shown. It fires `change`, and `select` for a clip to show.
import { Clip } from './clip.js';
import type { Entry } from './entries.js';
import { fingerprintOf } from './fingerprint.js';
import type { Change, Flag } from './notes.js';
import { Store } from './store.js';

/** In milliseconds, between updates for what is learnt in the background. */
const BACKGROUND_INTERVAL: number = 150;
/** Milliseconds after a scroll or a change of clip, in which the background waits. */
const FOREGROUND_TIME: number = 200;
const NOT_STORED: string =
  'This browser cannot store your notes, so they go when the page closes. Use Hand on, Save all notes.';

export type Filter = 'all' | Flag | 'unmarked' | 'damaged';

export interface Message {
  text: string;
  tone: 'note' | 'bad';
  action?: [label: string, run: () => void];
}

const naturally: Intl.Collator = new Intl.Collator(undefined, { numeric: true });

export class Card extends EventTarget {
  clips: Clip[] = [];
  current?: Clip;
  lut?: File;
  filter: Filter = 'all';
  search: string = '';
  messages: Message[] = [];
  /** The clips that play one after the other. */
  playlist?: 'all' | 'picks';
  readonly #store: Store = new Store((key) => void this.#reload(key));
  readonly #identified: WeakMap<Clip, Promise<string>> = new WeakMap();
  /** Changes that are not in the database: on their way there, or refused by it. */
  readonly #unsaved: Set<{ clip: Clip; change: Change }> = new Set();
  #timer?: number;
  #shown?: Clip[];
  #isSurveying: boolean = false;
  #busyUntil: number = 0;

  get hasUnsaved(): boolean {
    return this.#unsaved.size > 0;
  }

  get picks(): Clip[] {
    return this.clips.filter(({ notes }) => notes.flag === 'pick');
  }

  /** The same array until the card changes. */
  get shown(): Clip[] {
    return (this.#shown ??= this.#filtered());
  }

  #filtered(): Clip[] {
    const words = this.search.normalize().toLowerCase().split(/\s+/).filter(Boolean);
    const { filter } = this;
    const passes = (clip: Clip): boolean =>
      filter === 'all' || (filter === 'damaged' ? clip.isDamaged : filter === (clip.notes.flag ?? 'unmarked'));
    const textOf = ({ path, notes }: Clip): string =>
      [path, ...notes.markers.flatMap(({ text, shapes }) => [text, ...(shapes ?? []).map((shape) => shape.text)])]
        .join('\n')
        .normalize()
        .toLowerCase();
    return this.clips.filter((clip) => passes(clip) && words.every((word) => textOf(clip).includes(word)));
  }

  set(
    changes: Partial<Pick<Card, 'lut' | 'filter' | 'search' | 'messages' | 'playlist' | 'clips' | 'current'>> = {},
  ): void {
    Object.assign(this, changes);
    this.#shown = undefined;
    this.dispatchEvent(new Event('change'));
  }

  /** The user is waiting for something. */
  noteBusy(): void {
    this.#busyUntil = performance.now() + FOREGROUND_TIME;
  }

  async whenIdle(): Promise<void> {
    for (let wait; (wait = this.#busyUntil - performance.now()) > 0;)
      await new Promise((resolve) => setTimeout(resolve, wait));
  }

  changedInBackground(): void {
    if (this.#timer) return;
    this.#timer = window.setTimeout(() => ((this.#timer = undefined), this.set()), BACKGROUND_INTERVAL);
  }

  /** A new note replaces the last one. Failures stay until they are dismissed. */
  tell(text: string, tone: Message['tone'] = 'note', action?: Message['action']): void {
    const kept = this.messages.filter((other) => other.text !== text && (other.tone === 'bad' || other.action));
    this.set({ messages: [...kept, { text, tone, action }] });
  }

  /** Gives the entries' clips in the list's order. One that is open already is not added again. */
  add(entries: readonly Entry[]): Clip[] {
    const open = new Map(this.clips.map((clip) => [clip.copy + ((clip.source as File).size ?? ''), clip]));
    const given = new Set(
      entries
        .map((entry) => new Clip(entry))
        .map((clip) => open.get(clip.copy + ((clip.source as File).size ?? '')) ?? clip),
    );
    const clips = [...new Set([...this.clips, ...given])];
    this.set({
      clips: clips.sort((a, b) => naturally.compare(a.folder, b.folder) || naturally.compare(a.name, b.name)),
    });
    void this.#survey();
    return clips.filter((clip) => given.has(clip));
  }

  /** Learns about every clip, one at a time. Those in sight do not wait for this. */
  async #survey(): Promise<void> {
    if (this.#isSurveying) return;
    this.#isSurveying = true;
    for (
      let clip;
      (clip = this.clips.find(({ key }) => !key) ?? this.clips.find(({ info, failure }) => !info && !failure));
    )
      await (clip.key ? this.load(clip) : this.identify(clip)).then(() => this.whenIdle());
    this.#isSurveying = false;
  }

  /** Finds the clip's stored notes, and gives its key. */
  identify(clip: Clip): Promise<string> {
    const find = async (): Promise<string> => {
      clip.key = await fingerprintOf(clip);
      await this.#reload(clip.key);
      return clip.key;
    };
    return this.#identified.get(clip) ?? this.#identified.set(clip, find()).get(clip)!;
  }

  async load(clip: Clip): Promise<void> {
    await Promise.all([this.identify(clip), clip.describe()]);
    this.changedInBackground();
  }

  async #reload(key: string): Promise<void> {
    const stored = await this.#store.get(key).catch(() => this.#storageFailed());
    if (!stored) return;
    const changes = [...this.#unsaved].filter(({ clip }) => clip.key === key);
    for (const clip of this.clips)
      if (clip.key === key) clip.notes = changes.reduce((notes, { change }) => change(notes), stored);
    if (this.current?.key === key) this.set();
    else this.changedInBackground();
  }

  #storageFailed(): void {
    if (!this.messages.some(({ text }) => text === NOT_STORED)) this.tell(NOT_STORED, 'bad');
  }

  /** It shows at once, and is stored as soon as the database takes it. A change may be made twice without harm. */
  async update(clip: Clip, change: Change): Promise<void> {
    const unsaved = { clip, change };
    this.#unsaved.add(unsaved);
    clip.notes = change(clip.notes);
    this.set();
    const key = await this.identify(clip);
    try {
      await this.#store.update(key, change);
    } catch {
      return this.#storageFailed();
    }
    this.#unsaved.delete(unsaved);
    await this.#reload(key);
  }

  /** For a clip that is not open. */
  async updateStored(key: string, change: Change): Promise<void> {
    await this.#store.update(key, change).catch(() => this.#storageFailed());
  }

  select(clip: Clip, frame?: number): void {
    this.noteBusy();
    this.dispatchEvent(new CustomEvent('select', { detail: { clip, frame } }));
    this.set({ current: clip });
  }

  /** The next clip among these, or with -1 the one before. The current one need not be among them. */
  neighbour(direction: number, among: readonly Clip[] = this.shown): Clip | undefined {
    const [allowed, at] = [new Set(among), this.clips.indexOf(this.current!)];
    return direction > 0
      ? this.clips.find((clip, i) => i > at && allowed.has(clip))
      : this.clips.findLast((clip, i) => i < at && allowed.has(clip));
  }

  step(direction: number): void {
    const clip = this.neighbour(direction);
    if (clip) this.select(clip);
  }

  toggleFlag(flag: Flag): void {
    const next = this.current?.notes.flag === flag ? null : flag;
    if (this.current) void this.update(this.current, (notes) => ({ ...notes, flag: next }));
  }
}
