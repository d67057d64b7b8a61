// The LUTs that the viewer knows. One that the user gives to a clip is stored, so that it is there after a reload.
import { checkLut } from 'apv-player/review';
import CRC32 from 'crc-32';
import type { Clip } from '../clips/clip.js';
import type { LutChoice } from '../notes/clip-notes.js';
import type { NoteStore } from '../notes/note-store.js';

/** `String.fromCharCode` takes this many arguments in every engine. */
const CHUNK: number = 0x8000;

const keyOf = ({ id }: LutChoice): string => `lut:${id}`;

async function pack(file: Blob): Promise<string> {
  const bytes = new Uint8Array(
    await new Response(file.stream().pipeThrough(new CompressionStream('gzip'))).arrayBuffer(),
  );
  let text = '';
  for (let at = 0; at < bytes.length; at += CHUNK) text += String.fromCharCode(...bytes.subarray(at, at + CHUNK));
  return btoa(text);
}

function unpack(text: string): Promise<Blob> {
  const packed = new Blob([Uint8Array.from(atob(text), (character) => character.charCodeAt(0))]);
  return new Response(packed.stream().pipeThrough(new DecompressionStream('gzip'))).blob();
}

export class Luts {
  readonly #files: Map<string, File> = new Map();
  readonly #reads: Map<string, Promise<void>> = new Map();
  readonly #missing: Set<string> = new Set();

  constructor(
    private readonly store: NoteStore,
    private readonly onChange: () => void,
  ) {}

  get all(): LutChoice[] {
    return Array.from(this.#files, ([id, { name }]) => ({ id, name }));
  }

  /** Rejects for a file that is not a valid LUT, and then changes nothing. */
  async add(blob: Blob, name: string): Promise<LutChoice> {
    await checkLut(new File([blob], name));
    // A copy in memory outlasts the card that the file is on.
    const bytes = new Uint8Array(await blob.arrayBuffer());
    const id = `${bytes.length}-${(CRC32.buf(bytes) >>> 0).toString(16)}`;
    if (!this.#files.has(id)) this.#files.set(id, new File([bytes], name));
    this.#missing.delete(id);
    this.onChange();
    return { id, name };
  }

  /** Undefined while the file is read from the store, and if it is missing there. */
  fileOf(choice: LutChoice | undefined): File | undefined {
    if (choice && !this.#files.has(choice.id)) void this.#read(choice);
    return choice && this.#files.get(choice.id);
  }

  /** Whether the notes name a LUT that this machine does not have. */
  isMissing(choice: LutChoice): boolean {
    return !this.fileOf(choice) && this.#missing.has(choice.id);
  }

  /** For an export, which must not go without the LUT that the picture was approved with. */
  async require(choice: LutChoice | undefined): Promise<File | undefined> {
    if (choice && !this.#files.has(choice.id)) await this.#read(choice);
    if (choice && !this.#files.has(choice.id))
      throw new Error(`Its LUT ${choice.name} is missing. Open that file, or choose another LUT.`);
    return this.fileOf(choice);
  }

  #read(choice: LutChoice): Promise<void> {
    const read = async (): Promise<void> => {
      await this.store.load(keyOf(choice));
      const { file } = this.store.get(keyOf(choice));
      const blob = file && (await unpack(file).catch(() => undefined));
      if (blob) this.#files.set(choice.id, new File([blob], choice.name));
      else this.#missing.add(choice.id);
      this.onChange();
    };
    if (!this.#reads.has(choice.id)) this.#reads.set(choice.id, read());
    return this.#reads.get(choice.id)!;
  }

  /** Null gives the clips their default back. Clips in other codecs cannot take a LUT, and are passed over. */
  async give(choice: LutChoice | 'none' | null, clips: readonly Clip[]): Promise<void> {
    for (const clip of clips) if (clip.takesLooks) clip.edit((notes) => ({ ...notes, lut: choice }));
    const file = choice && choice !== 'none' && this.#files.get(choice.id);
    if (!file) return;
    const packed = await pack(file);
    await this.store.addTo(keyOf(choice), (notes) => ({ ...notes, file: packed }));
  }
}
