// APV_CORPUS names a folder of streams with a manifest.json of their right answers. Without it, those tests are skipped.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const corpusFolder = process.env.APV_CORPUS ? resolve(process.env.APV_CORPUS) : undefined;
export const corpus = corpusFolder ? JSON.parse(readFileSync(join(corpusFolder, 'manifest.json'), 'utf8')) : [];
export const needsCorpus = { skip: !corpusFolder && 'APV_CORPUS is not set' };
