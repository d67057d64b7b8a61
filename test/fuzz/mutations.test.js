import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runMutations } from './mutations.js';

test('mutated files end in a picture or an ApvError', async () => {
  const { pictures, errors } = await runMutations(0, 1000);
  assert.ok(pictures > 500 && errors > 25, `${pictures} pictures and ${errors} errors`);
});
