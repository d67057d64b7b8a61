import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT } from '../support/server.js';

const sources = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((path) => path.endsWith('.ts'));
const textsIn = (path) =>
  [...readFileSync(join(ROOT, 'src', path), 'utf8').matchAll(/\bt\(\s*(['"])(.+?)\1\s*[,)]/g)].map((match) => match[2]);
const used = [...new Set(sources.flatMap(textsIn))].sort();
const placeholdersOf = (text) => (text.match(/\{\w+\}/g) ?? []).sort();

for (const language of ['de', 'es', 'fr', 'pt', 'ja', 'ko', 'zh']) {
  test(`${language} has every text of the controls and no other, each with its placeholders`, async () => {
    const { texts } = await import(`../../src/ui/translations/${language}.ts`);
    assert.deepEqual(Object.keys(texts).sort(), used);
    for (const [english, text] of Object.entries(texts)) {
      assert.notEqual(text.trim(), '', english);
      assert.deepEqual(placeholdersOf(text), placeholdersOf(english), english);
    }
  });
}

test('the docs list every text', () => {
  const [, list] = /```text\n(.*)\n```/s.exec(readFileSync(join(ROOT, 'docs/translation-keys.md'), 'utf8'));
  assert.deepEqual(list.split('\n').sort(), used);
});
