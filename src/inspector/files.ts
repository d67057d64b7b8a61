// Handing files to the user.
import { isAbort } from '../error.js';
import { MIB } from '../limits.js';

/** A larger file goes straight to disk, where the browser can do that. */
const MAX_DOWNLOAD: number = 256 * MIB;
/** The browser needs the URL until it has started the download. */
const URL_LIFE: number = 60000;

interface SavePicker {
  showSaveFilePicker?(options: {
    suggestedName: string;
  }): Promise<{ createWritable(): Promise<WritableStream<Uint8Array>> }>;
}

export function download(blob: Blob, name: string): void {
  const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), URL_LIFE);
}

/** A stream into a file of about this size. It must be asked for within a click. */
export async function fileTarget(name: string, size: number): Promise<WritableStream<Uint8Array>> {
  try {
    const file =
      size > MAX_DOWNLOAD ? await (window as SavePicker).showSaveFilePicker?.({ suggestedName: name }) : undefined;
    if (file) return await file.createWritable();
  } catch (error) {
    // A frame of another origin may not show the dialog, but it may download.
    if (isAbort(error)) throw error;
  }
  // The browser moves large blobs to disk, which it cannot do with arrays.
  let parts: Blob[] = [];
  return new WritableStream({
    write: (chunk) => void parts.push(new Blob([chunk as Uint8Array<ArrayBuffer>])),
    close: () => download(new Blob(parts), name),
    abort: (): void => void (parts = []),
  });
}
