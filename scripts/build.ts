// Writes dist/ (the package) and build/demo/ (the viewer as a site).
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, chmodSync, cpSync, readFileSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'vite';
import { writeElementManifest } from './element-manifest.js';
import { extractApi } from './extract-api.js';
import { spellOutTypes } from './spell-out-types.js';

rmSync('build/types', { recursive: true, force: true });
// The types are compiled while the bundle is.
const compiler: ChildProcess = spawn(
  process.execPath,
  ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'],
  {
    stdio: 'inherit',
  },
);
const [[status]]: [unknown[], unknown] = await Promise.all([once(compiler, 'exit'), build({ logLevel: 'warn' })]);
if (status !== 0) throw new Error('The types do not compile.');
spellOutTypes();
extractApi(process.argv.includes('--update-api'));
writeElementManifest();
// The bundler lists the packages' own licences, and does not see the library that is compiled into one of them.
for (const name of ['FFmpeg.md', 'LGPL-2.1.txt'])
  appendFileSync('dist/THIRD-PARTY-NOTICES.md', `\n${readFileSync(`licenses/${name}`, 'utf8')}`);

rmSync('build/demo', { recursive: true, force: true });
cpSync('dist', 'build/demo/dist', { recursive: true });
cpSync('examples', 'build/demo/examples', { recursive: true });
await Promise.all(['demo', 'cli'].map((mode) => build({ mode, logLevel: 'warn' })));
chmodSync('dist/cli/main.js', 0o755);
// The command serves the same viewer, without the demo clip, the examples and the service worker.
const SITE_ONLY: RegExp = /^(dist$|examples$|demo\.mp4|sw\.js|workbox-[\da-f]+\.js|manifest|benchmark)/;
cpSync('build/demo', 'dist/viewer', { recursive: true, filter: (path) => !SITE_ONLY.test(basename(path)) });
console.log('Built dist/ and build/demo/.');
