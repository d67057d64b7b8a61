// Writes dist/ (the package) and build/demo/ (the demo site).
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { build } from 'vite';
import { writeElementManifest } from './element-manifest.js';
import { extractApi } from './extract-api.js';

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
extractApi(process.argv.includes('--update-api'));
writeElementManifest();

await build({ mode: 'cli', logLevel: 'warn' });
chmodSync('dist/cli/main.js', 0o755);
await build({ mode: 'demo', logLevel: 'warn' });
cpSync('dist', 'build/demo/dist', { recursive: true });
console.log('Built dist/ and build/demo/.');
