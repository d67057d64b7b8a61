// APV_CORPUS names a folder of streams with a manifest.json of their right answers. Without it, those tests are skipped.
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const corpusFolder = process.env.APV_CORPUS ? resolve(process.env.APV_CORPUS) : undefined;
export const corpus = corpusFolder ? JSON.parse(readFileSync(join(corpusFolder, 'manifest.json'), 'utf8')) : [];
const fieldManifest = corpusFolder && join(corpusFolder, 'field/manifest.json');
/** Files of the kinds that cameras and editors write. `file` is from the corpus's own folder. */
export const fieldCorpus = (
  fieldManifest && existsSync(fieldManifest) ? JSON.parse(readFileSync(fieldManifest, 'utf8')) : []
).map((entry) => ({ ...entry, file: `field/${entry.file}` }));
export const needsCorpus = { skip: !corpusFolder && 'APV_CORPUS is not set' };
