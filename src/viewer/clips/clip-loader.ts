// Reads what identifies and describes each open clip: at once for those in sight, and in the background for the rest.
import { classifyFailure, contentIdOf, describe } from 'apv-player/review';
import type { Messages } from '../messages.js';
import { hasContent, NO_NOTES } from '../notes/clip-notes.js';
import { merging } from '../notes/merging.js';
import type { NoteStore } from '../notes/note-store.js';
import { addressOf, BY_ADDRESS } from '../notes/version-1.js';
import type { Updates } from '../updates.js';
import type { Clip } from './clip.js';
import type { OpenClips } from './open-clips.js';

const RETRY_MS: number = 3000;

export class ClipLoader {
  /** Resolves when the notes of earlier versions are in the store. */
  earlierNotes?: Promise<void>;
  readonly #identifying: WeakMap<Clip, Promise<void>> = new WeakMap();
  readonly #describing: WeakMap<Clip, Promise<void>> = new WeakMap();
  /** The clips that the survey has tried to identify, and those that it has tried to describe. */
  readonly #surveyed: [WeakSet<Clip>, WeakSet<Clip>] = [new WeakSet(), new WeakSet()];
  #isSurveying: boolean = false;
  #retry?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly clips: OpenClips,
    private readonly notes: NoteStore,
    private readonly updates: Updates,
    private readonly messages: Messages,
  ) {}

  /** Never rejects. What could not be reached is tried again by the next call. */
  async load(clip: Clip): Promise<void> {
    await Promise.all([this.identify(clip), this.#describe(clip)]);
    this.updates.soon();
  }

  /** Finds the clip's stored notes. Until that succeeds, new notes stay in the page, and no address stands in. */
  identify(clip: Clip): Promise<void> {
    const notStored = `${clip.name} cannot be read just now, so its notes are not stored yet. The viewer keeps trying.`;
    const find = async (): Promise<void> => {
      const contentId = await contentIdOf(clip.source).catch(() => undefined);
      if (!contentId) {
        this.#identifying.delete(clip);
        if (hasContent(clip.notes)) this.messages.tell(notStored, 'bad');
        return this.#retryLater();
      }
      await this.notes.load(contentId);
      const temporary = clip.key;
      clip.contentId = contentId;
      this.notes.rename(temporary, contentId);
      if (this.messages.list.some(({ text }) => text === notStored)) this.messages.dismiss(notStored);
      await this.#adoptByAddress(clip, contentId);
      if (clip === this.clips.current) this.updates.now();
    };
    if (!this.#identifying.has(clip)) this.#identifying.set(clip, find());
    return this.#identifying.get(clip)!;
  }

  async #adoptByAddress({ path, source }: Clip, contentId: string): Promise<void> {
    const key = BY_ADDRESS + addressOf(path, source);
    await this.earlierNotes;
    await this.notes.load(key);
    const old = this.notes.get(key);
    if (!hasContent(old)) return;
    await this.notes.addTo(contentId, merging(old));
    // The store writes in this order, so the old notes go only after the new ones are safe.
    this.notes.update(key, ({ merged }) => ({ ...NO_NOTES, merged }));
  }

  /** Only the clip on screen and those with waiting notes are worth it, as a whole card may have been unplugged. */
  #retryLater(): void {
    if (this.#retry) return;
    this.#retry = setTimeout(() => {
      this.#retry = undefined;
      for (const clip of this.clips.all)
        if (!clip.contentId && (clip === this.clips.current || hasContent(clip.notes))) void this.load(clip);
    }, RETRY_MS);
  }

  #describe(clip: Clip): Promise<void> {
    const read = async (): Promise<void> => {
      try {
        const info = await clip.withMedia(describe);
        // A frame's payloads can be large, and the list has no use for them.
        clip.info = { ...info, sideData: { ...info.sideData, metadata: [] } };
        clip.failure = undefined;
      } catch (error) {
        const kind = classifyFailure(clip.name, error);
        clip.failure = { message: (error as Error).message, kind };
        if (kind === 'unreachable') this.#describing.delete(clip);
      }
    };
    if (!this.#describing.has(clip)) this.#describing.set(clip, read());
    return this.#describing.get(clip)!;
  }

  /** Goes through all clips, one at a time. The notes come first, as the filters and the picks depend on them. */
  async survey(): Promise<void> {
    if (this.#isSurveying) return;
    this.#isSurveying = true;
    const [identified, described] = this.#surveyed;
    const next = (done: WeakSet<Clip>): Clip | undefined => this.clips.all.find((clip) => !done.has(clip));
    for (let clip; (clip = next(identified) ?? next(described));) {
      const isIdentified = identified.has(clip);
      (isIdentified ? described : identified).add(clip);
      await (isIdentified ? this.load(clip) : this.identify(clip));
      await this.updates.whenIdle();
    }
    this.#isSurveying = false;
  }
}
