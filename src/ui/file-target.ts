// Handing files to the user.
import { delay } from '../base/abort.js';
import { isAbort } from '../base/error.js';
import { MIB } from '../base/limits.js';
import { download } from './download.js';

/** A larger file goes straight to disk, where the browser can do that. */
const MAX_DOWNLOAD: number = 256 * MIB;
// In milliseconds.
/** Nothing tells when a download has ended, so its file in the origin's storage is removed by a later save. */
const STAGED_LIFE: number = 3600000;
/** Chromium may still hold its lock on a file just after the writing has been aborted. */
const REMOVAL_DELAYS: readonly number[] = [0, 10, 100, 1000];
const STAGING_FOLDER: string = 'apv-player-downloads';

interface SavePicker {
  showSaveFilePicker?(options: { suggestedName: string }): Promise<FileSystemFileHandle>;
}

/** What cannot be removed now is left to a later save. */
async function removeAborted(folder: FileSystemDirectoryHandle, name: string): Promise<void> {
  for (const milliseconds of REMOVAL_DELAYS) {
    await delay(milliseconds);
    try {
      return await folder.removeEntry(name);
    } catch (error) {
      if ((error as Error).name !== 'NoModificationAllowedError') return;
    }
  }
}

/** Writes into the origin-private file system, which is on disk in all engines, and downloads from there. */
async function stagedTarget(name: string): Promise<WritableStream<Uint8Array>> {
  const folder = await (await navigator.storage.getDirectory()).getDirectoryHandle(STAGING_FOLDER, { create: true });
  const remove = (entry: string): Promise<void> => folder.removeEntry(entry).catch(() => {});
  for await (const entry of folder.keys()) if (Date.now() - parseInt(entry) > STAGED_LIFE) await remove(entry);
  const file = await folder.getFileHandle(`${Date.now()}-${crypto.randomUUID()}`, { create: true });
  const writable = await file.createWritable();
  const discard = (): Promise<void> =>
    writable
      .abort()
      .catch(() => {})
      .then(() => removeAborted(folder, file.name));
  return new WritableStream({
    write: (chunk) =>
      writable.write(chunk as Uint8Array<ArrayBuffer>).catch(async (error: unknown) => {
        await discard();
        throw error;
      }),
    close: async (): Promise<void> => {
      await writable.close();
      download(await file.getFile(), name);
      setTimeout(() => void remove(file.name), STAGED_LIFE);
    },
    abort: discard,
  });
}

function memoryTarget(name: string): WritableStream<Uint8Array> {
  // Chromium moves large blobs to disk, which it cannot do with arrays.
  let parts: Blob[] = [];
  return new WritableStream({
    write: (chunk) => void parts.push(new Blob([chunk as Uint8Array<ArrayBuffer>])),
    close: () => download(new Blob(parts), name),
    abort: (): void => void (parts = []),
  });
}

/** A stream into a file of about this size. It must be asked for within a click. */
export async function fileTarget(name: string, size: number): Promise<WritableStream<Uint8Array>> {
  if (size <= MAX_DOWNLOAD) return memoryTarget(name);
  try {
    const file = await (window as SavePicker).showSaveFilePicker?.({ suggestedName: name });
    if (file) return await file.createWritable();
  } catch (error) {
    // A frame of another origin may not show the dialog, but it may download.
    if (isAbort(error)) throw error;
  }
  // A private window may have no such storage.
  return stagedTarget(name).catch(() => memoryTarget(name));
}
