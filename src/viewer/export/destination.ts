// Where exported media goes: into a folder that the user chooses, or into one ZIP where the browser has no folder picker.
import { fileTarget } from 'apv-player';
import { makeZip } from 'client-zip';

export interface Destination {
  /** For messages. */
  readonly name: string;
  /** The file of this name, if there is one already. */
  find(name: string): Promise<File | undefined>;
  /** `write` closes the target, or aborts it when it fails. */
  add<Result>(name: string, write: (target: WritableStream<Uint8Array>) => Promise<Result>): Promise<Result>;
  /** Gives remarks for the user. */
  close(): Promise<string[]>;
}

interface FolderPicker {
  showDirectoryPicker?(options: { id: string; mode: 'readwrite' }): Promise<FileSystemDirectoryHandle>;
}

export const hasFolderPicker = (): boolean => !!(globalThis as FolderPicker).showDirectoryPicker;

/** The browser writes each file under another name first, so one that it replaces stays whole if the export fails. */
function folderDestination(folder: FileSystemDirectoryHandle): Destination {
  const find = (name: string): Promise<File | undefined> =>
    folder.getFileHandle(name).then(
      (handle) => handle.getFile(),
      () => undefined,
    );
  return {
    name: folder.name ? `the folder ${folder.name}` : 'the folder',
    find,
    async add<Result>(name: string, write: (target: WritableStream<Uint8Array>) => Promise<Result>): Promise<Result> {
      const existed = !!(await find(name));
      const file = await (await folder.getFileHandle(name, { create: true })).createWritable();
      const target = new WritableStream<Uint8Array>({
        write: (chunk) => file.write(chunk as Uint8Array<ArrayBuffer>),
        close: () => file.close(),
      });
      try {
        return await write(target);
      } catch (error) {
        await file.abort().catch(() => {});
        if (!existed) await folder.removeEntry(name).catch(() => {});
        throw error;
      }
    },
    close: async () => [],
  };
}

/** A file joins the ZIP with its first bytes, so one that fails before that leaves no trace. */
export function zipDestination(name: string, target: WritableStream<Uint8Array>): Destination {
  const entries = new TransformStream<{ name: string; input: ReadableStream<Uint8Array> }>();
  const list = entries.writable.getWriter();
  const reader = entries.readable.getReader();
  async function* files(): AsyncGenerator<{ name: string; input: ReadableStream<Uint8Array> }> {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  }
  let fail: (error: unknown) => void = () => {};
  let failure: Error | undefined;
  const written = makeZip(files()).pipeTo(target);
  written.catch((error: Error) => fail((failure = error)));
  const unlessFailed = (work: Promise<void>): Promise<void> =>
    new Promise((resolve, reject) => {
      fail = reject;
      if (failure) reject(failure);
      work.then(resolve, reject);
    });
  const incomplete: string[] = [];
  return {
    name,
    find: async () => undefined,
    async add<Result>(path: string, write: (target: WritableStream<Uint8Array>) => Promise<Result>): Promise<Result> {
      const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
      const writer = writable.getWriter();
      let isListed = false;
      const put = async (chunk: Uint8Array): Promise<void> => {
        if (!isListed) list.write({ name: path, input: readable }).catch(() => {});
        isListed = true;
        await unlessFailed(writer.write(chunk));
      };
      try {
        return await write(new WritableStream({ write: put }));
      } catch (error) {
        if (isListed) incomplete.push(path);
        throw error;
      } finally {
        writer.close().catch(() => {});
      }
    },
    async close(): Promise<string[]> {
      list.close().catch(() => {});
      await written;
      return incomplete.map((path) => `The ZIP holds only the start of ${path}, which does not open.`);
    },
  };
}

/** Call this within a click. It rejects with an AbortError if the user cancels. */
export async function chooseDestination(title: string): Promise<Destination> {
  const folder = await (globalThis as FolderPicker).showDirectoryPicker?.({ id: 'exports', mode: 'readwrite' });
  return folder ? folderDestination(folder) : zipDestination(`${title}.zip`, await fileTarget(`${title}.zip`));
}
