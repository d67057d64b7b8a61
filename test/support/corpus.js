// APV_CORPUS names a folder of streams with a manifest.json of their right answers. Without it, those tests are skipped.
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const corpusFolder = process.env.APV_CORPUS ? resolve(process.env.APV_CORPUS) : undefined;
export const corpus = corpusFolder ? JSON.parse(readFileSync(join(corpusFolder, 'manifest.json'), 'utf8')) : [];

/** `file` is from the corpus's own folder. */
export function corpusIn(folder) {
  const manifest = corpusFolder && join(corpusFolder, folder, 'manifest.json');
  const entries = manifest && existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')) : [];
  return entries.map((entry) => ({ ...entry, file: `${folder}/${entry.file}` }));
}

/** Files of the kinds that cameras and editors write. */
export const fieldCorpus = corpusIn('field');
/** Files of the kinds that players get wrong, without those that no APV camera or editor writes. */
export const reportsCorpus = corpusIn('reports').filter(
  ({ file }) => !/closed-captions|-law|compressed-index|rtmd|zlib-(picture|sound)/.test(file),
);
export const needsCorpus = { skip: !corpusFolder && 'APV_CORPUS is not set' };
