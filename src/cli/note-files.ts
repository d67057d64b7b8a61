// Keeps the viewer's notes in the user's data folder, with a file for each clip.
import envPaths from 'env-paths';
import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { lock } from 'proper-lockfile';
import { warn } from './terminal.js';

const FORMAT: string = 'apv-player-stored-notes';
const VERSION: number = 1;
const FOLDER: string = join(envPaths('apv-player', { suffix: '' }).data, 'notes');
/** Another instance holds a file's lock for one write. A lock that is left by a crash goes stale in ten seconds. */
const LOCK_RETRIES: object = { retries: 150, factor: 1.5, minTimeout: 5, maxTimeout: 100, randomize: true };

/** Each field has the time of its last change. */
export type Fields = Record<string, [time: number, value: unknown]>;

interface NoteFile {
  format: string;
  version: number;
  key: string;
  fields: Fields;
}

export function isFields(value: unknown): value is Fields {
  const isField = (field: unknown): boolean => Array.isArray(field) && field.length === 2 && Number.isFinite(field[0]);
  return (
    !!value &&
    typeof value === 'object' &&
    Object.entries(value).every(([key, field]) => key.startsWith('[') && isField(field))
  );
}

const pathOf = (key: string): string =>
  join(FOLDER, `${createHash('sha256').update(key).digest('hex').slice(0, 32)}.json`);

function parsed(text: string): NoteFile | undefined {
  try {
    return JSON.parse(text) as NoteFile;
  } catch {
    return undefined;
  }
}

/** A file that cannot be understood is set aside, and never written over. */
async function read(path: string): Promise<NoteFile | undefined> {
  const text = await readFile(path, 'utf8').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
  });
  if (typeof text !== 'string') return undefined;
  const file = parsed(text);
  if (file && file.version > VERSION) throw new Error(`${path} is from a later version of apv-player.`);
  if (file?.format === FORMAT && isFields(file.fields)) return file;
  const aside = `${path}.damaged-${Date.now()}`;
  await rename(path, aside);
  warn(`A file of notes is damaged, and has been moved to ${aside}.`);
  return undefined;
}

export async function readFields(key: string): Promise<Fields> {
  return (await read(pathOf(key)))?.fields ?? {};
}

export async function readAllFields(): Promise<[string, Fields][]> {
  await mkdir(FOLDER, { recursive: true, mode: 0o700 });
  const all: [string, Fields][] = [];
  for (const name of await readdir(FOLDER)) {
    const file = name.endsWith('.json') && (await read(join(FOLDER, name)));
    if (file) all.push([file.key, file.fields]);
  }
  return all;
}

/** Of two values for a field the later one stays, as in the viewer's own records. */
export async function joinFields(key: string, changes: Fields): Promise<Fields> {
  const path = pathOf(key);
  await mkdir(FOLDER, { recursive: true, mode: 0o700 });
  const release = await lock(path, {
    realpath: false,
    retries: LOCK_RETRIES,
    onCompromised: ({ message }) => warn(message),
  });
  try {
    const fields = await readFields(key);
    for (const [name, field] of Object.entries(changes)) {
      const age = field[0] - (fields[name]?.[0] ?? -Infinity);
      if (age > 0 || (age === 0 && JSON.stringify(field) > JSON.stringify(fields[name]))) fields[name] = field;
    }
    const file: NoteFile = { format: FORMAT, version: VERSION, key, fields };
    await writeFile(`${path}.part`, JSON.stringify(file), { flush: true, mode: 0o600 });
    await rename(`${path}.part`, path);
    return fields;
  } finally {
    await release();
  }
}
