import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { ROOT } from '../support/server.js';

const SIZE_BUDGET = 160000;

test('the types of core and review need no DOM library', () => {
  const options =
    '--noEmit --ignoreConfig --strict --lib es2022 --types node --module nodenext dist/core.d.ts dist/review.d.ts';
  const args = ['node_modules/typescript/bin/tsc', ...options.split(' ')];
  assert.equal(execFileSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' }), '');
});

test('the main entry and all that it imports stay within the size budget', () => {
  const loaded = new Set([join(ROOT, 'dist/apv-player.js')]);
  for (const path of loaded)
    for (const [, name] of readFileSync(path, 'utf8').matchAll(/(?:from|import)\s*"(\.[^"]+)"/g))
      loaded.add(join(dirname(path), name));
  const size = [...loaded].reduce((sum, path) => sum + gzipSync(readFileSync(path)).length, 0);
  console.log(`The main entry is ${size} bytes gzipped, in ${loaded.size} files.`);
  assert.ok(loaded.size > 1 && size <= SIZE_BUDGET, `${size} bytes`);
});

test('the public API is the one in api/; after a change that is meant, run `npm run update-api`', () => {
  for (const name of ['core.api.md', 'review.api.md', 'apv-player.api.md'])
    assert.equal(readFileSync(join(ROOT, 'build/api', name), 'utf8'), readFileSync(join(ROOT, 'api', name), 'utf8'));
});

test('it ships a custom-elements manifest with every attribute, and the notices of what it bundles', async () => {
  const { customElements } = JSON.parse(readFileSync(join(ROOT, 'package.json')));
  const [{ tagName, attributes, members }] = JSON.parse(readFileSync(join(ROOT, customElements))).modules[0]
    .declarations;
  const { ApvPlayer } = await import('../../dist/apv-player.js');
  assert.equal(tagName, 'apv-player');
  assert.deepEqual(attributes.map(({ name }) => name).sort(), [...ApvPlayer.observedAttributes].sort());
  for (const { name, fieldName, description } of attributes)
    assert.ok(description && fieldName in ApvPlayer.prototype, `${name} has a description and a property`);
  assert.ok(['seekToFrame', 'currentTime'].every((wanted) => members.some(({ name }) => name === wanted)));
  assert.ok(existsSync(join(ROOT, 'dist/worker.js')));
  assert.match(readFileSync(join(ROOT, 'dist/THIRD-PARTY-NOTICES.md'), 'utf8'), /## lit-html.*BSD-3-Clause/);
});
