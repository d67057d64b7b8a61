// Keeps the notes on disk, through the command that serves the page.
import type { NoteStorage } from './note-store.js';
import type { NoteRecord } from './record.js';

/** A browser finishes a request after its page has closed only if the request is small. */
const MAX_KEEPALIVE_LENGTH: number = 16000;

async function request<T>(path: string, init?: RequestInit): Promise<T> {
  const response = await fetch(`notes/${path}`, { cache: 'no-store', ...init });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as T;
}

export const commandStorage: NoteStorage = {
  get: (key) => request(encodeURIComponent(key)),
  all: () => request(''),
  join(key: string, changes: NoteRecord): Promise<NoteRecord> {
    const body = JSON.stringify(changes);
    return request(encodeURIComponent(key), { method: 'POST', body, keepalive: body.length <= MAX_KEEPALIVE_LENGTH });
  },
};
