// One clip of the list.
import { type Media, openMedia } from 'apv-player';
import { classifyFailure, type ClipInfo, describe } from 'apv-player/review';
import { type Entry, folderOf, nameOf } from './entries.js';
import { NO_NOTES, type Notes } from './notes.js';

export class Clip implements Entry {
  readonly path: string;
  readonly source: File | string;
  readonly isServed?: boolean;
  readonly name: string;
  readonly folder: string;
  /** Its place in the database, once that is known. */
  key?: string;
  notes: Notes = NO_NOTES;
  captions: Entry[] = [];
  proxy?: Entry;
  info?: ClipInfo;
  /** Why it is not shown as APV. `isOther` is video in another format. */
  failure?: { message: string; isOther: boolean };
  #described?: Promise<void>;

  constructor({ path, source, isServed }: Entry) {
    [this.path, this.source, this.isServed] = [path, source, isServed];
    [this.name, this.folder] = [nameOf(path), folderOf(path)];
  }

  /** Tells this file from a copy of it, which shares its notes but may be damaged on its own. */
  get copy(): string {
    return typeof this.source === 'string' ? this.source : `${this.path} ${this.source.lastModified}`;
  }

  get verdict(): Notes['verdict'] {
    return this.notes.verdict?.copy === this.copy ? this.notes.verdict : undefined;
  }

  get isDamaged(): boolean {
    return this.verdict ? !this.verdict.ok : this.failure?.isOther === false;
  }

  async withMedia<T>(work: (media: Media) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const media = await openMedia(this.source, { signal });
    return work(media).finally(() => media.close());
  }

  /** It ends with `info` or `failure`, and never rejects. */
  describe(): Promise<void> {
    return (this.#described ??= this.withMedia(describe).then(
      // A frame's payloads can be large, and the list has no use for them.
      (info) => void (this.info = { ...info, sideData: { ...info.sideData, metadata: [] } }),
      (error: Error) => {
        const isOther = classifyFailure(this.name, error) === 'other-video';
        this.failure = { message: error.message, isOther };
      },
    ));
  }
}
