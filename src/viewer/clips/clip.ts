// One row of the list: a file, what has been read of it, and the way to its notes.
import { type Media, openMedia } from 'apv-player/core';
import type { ClipInfo, FrameRange, NotedClip, OpenFailure } from 'apv-player/review';
import type { ClipNotes, ClipSummary, LutChoice, StoredSubclip, Verification } from '../notes/clip-notes.js';
import { type Change, type NoteStore, UNIDENTIFIED } from '../notes/note-store.js';
import { type Entry, folderOf, nameOf } from './entries.js';

/** What was opened in one go. Two cards may have the same name, so folders are told apart by these objects. */
export interface Folder {
  /** Empty for single files and URLs. */
  root: string;
  /** The root, with a number if another open folder has that name. */
  label: string;
  /** The one LUT that lies beside the clips. */
  lut?: LutChoice;
}

/** What is used of a clip: one of its subclips, or else its range. */
export interface Part {
  clip: Clip;
  subclip?: StoredSubclip;
  range: FrameRange | null;
}

export interface NoteAccess {
  store: NoteStore;
  /** The user has changed a clip's notes. */
  onEdit(): void;
}

/** The part of a clip's info that is worth storing. */
export function timingOf({
  frameCount,
  frameRate,
  timecode,
  timecodeRate,
  gaps,
  timecodeJumps,
}: NotedClip['info']): NotedClip['info'] {
  return { frameCount, frameRate, timecode, timecodeRate, gaps, timecodeJumps };
}

let clipsMade: number = 0;

export class Clip {
  readonly name: string;
  readonly path: string;
  readonly source: File | string;
  /** The clip's folders, as the list shows them. */
  readonly heading: string;
  contentId?: string;
  captions: Entry[] = [];
  proxy?: Entry;
  info?: ClipInfo;
  /** Why it did not open. */
  failure?: { message: string; kind: OpenFailure };
  /** The result of verifying this very file, in this page. */
  result?: Omit<Verification, 'id'>;
  readonly #temporaryKey: string = `${UNIDENTIFIED}${++clipsMade}`;

  constructor(
    readonly entry: Entry,
    readonly folder: Folder,
    private readonly access: NoteAccess,
  ) {
    this.path = entry.path;
    this.source = entry.source;
    this.name = nameOf(entry.path);
    this.heading = folder.label + folderOf(entry.path).slice(folder.root.length);
  }

  /** Where the store has its notes. */
  get key(): string {
    return this.contentId ?? this.#temporaryKey;
  }

  get notes(): ClipNotes {
    return this.access.store.get(this.key);
  }

  get summary(): ClipSummary {
    const { name, entry, info } = this;
    const path = entry.realPath ?? entry.path;
    return { name, path, ...(info && { info: timingOf(info) }) };
  }

  /** A page cannot tell a picked file from its copies, so a stored result counts only for a file that the command names. */
  get verification(): Clip['result'] {
    const { fileId } = this.entry;
    const stored = fileId ? this.notes.verifications.filter((other) => other.fileId === fileId) : [];
    return this.result ?? stored.sort((a, b) => b.date.localeCompare(a.date))[0];
  }

  /** The other results for this content, which may be those of any copy. The latest comes first. */
  get history(): Verification[] {
    const own = this.verification;
    return this.notes.verifications
      .filter(({ date }) => date !== own?.date)
      .sort((a, b) => String(b.date).localeCompare(a.date));
  }

  get parts(): Part[] {
    const { subclips, range } = this.notes;
    if (subclips.length === 0) return [{ clip: this, range }];
    return subclips.map((subclip) => ({ clip: this, subclip, range: { from: subclip.from, to: subclip.to } }));
  }

  /** The browser draws other codecs by itself, so they take no LUT and no interpretation. */
  get takesLooks(): boolean {
    return (this.info?.codec ?? 'apv') === 'apv';
  }

  /** Log, PQ or HLG, as the clip is interpreted. Undefined for SDR. */
  get curve(): string | undefined {
    const transfer = (this.takesLooks && this.notes.color?.colorTransfer) || this.info?.color.transfer;
    const found = /samsung.log|pq|hlg/i.exec(String(transfer))?.[0].toUpperCase();
    return found?.endsWith('LOG') ? 'Log' : found;
  }

  get isLog(): boolean {
    return this.curve === 'Log';
  }

  /** The LUT of the player, the thumbnail, reports and exports alike. */
  get lut(): LutChoice | undefined {
    const { lut } = this.notes;
    if (lut === 'none' || !this.takesLooks) return undefined;
    return lut ?? (this.isLog ? this.folder.lut : undefined);
  }

  /** When the clip was recorded, or else when its file was changed, in milliseconds. */
  get date(): number {
    return Date.parse(this.info?.tags.date ?? '') || (typeof this.source === 'string' ? 0 : this.source.lastModified);
  }

  get isDamaged(): boolean {
    return this.verification ? !this.verification.ok : this.failure?.kind === 'damaged';
  }

  /** Changes the notes, and keeps the clip's present name with them. */
  store(change: Change): void {
    this.access.store.update(this.key, (notes) => ({ ...change(notes), clip: { ...notes.clip, ...this.summary } }));
  }

  /** A change by the user. */
  edit(change: Change): void {
    this.access.onEdit();
    this.store(change);
  }

  async withMedia<T>(work: (media: Media) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const media = await openMedia(this.source, { signal, anyCodec: true });
    return work(media).finally(() => media.close());
  }
}
