// Writes dist/ (the package) and build/demo/ (the demo site).
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { build } from 'vite';
import { writeElementManifest } from './element-manifest.js';
import { extractApi } from './extract-api.js';

await build({ logLevel: 'warn' });

rmSync('build/types', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], { stdio: 'inherit' });
extractApi(process.argv.includes('--update-api'));
writeElementManifest();

await build({ mode: 'demo', logLevel: 'warn' });
cpSync('dist', 'build/demo/dist', { recursive: true });
console.log('Built dist/ and build/demo/.');
