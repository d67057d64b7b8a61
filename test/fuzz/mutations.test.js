import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runMutations } from './mutations.js';

test('mutated files end in a picture or an ApvError', async () => {
  const { pictures, errors } = await runMutations(0, 2000);
  assert.ok(pictures > 1000 && errors > 50, `${pictures} pictures and ${errors} errors`);
});
