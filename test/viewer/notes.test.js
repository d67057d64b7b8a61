import assert from 'node:assert/strict';
import { test } from 'node:test';
import { markerEdit, merge, NO_NOTES } from '../../src/viewer/notes.ts';

const marker = (id, text) => ({ id, frame: 0, duration: 1, text });
const textsOf = ({ markers }) => markers.map(({ text }) => text);

test("an edit leaves another tab's markers and changes alone, and may be made twice", () => {
  const edit = markerEdit(
    [marker(1, 'a'), marker(2, 'b'), marker(3, 'c')],
    [marker(1, 'a'), marker(3, 'C'), marker(4, 'd')],
  );
  const stored = { ...NO_NOTES, markers: [marker(1, 'theirs'), marker(2, 'b'), marker(3, 'c'), marker(5, 'new')] };
  assert.deepEqual(textsOf(edit(edit(stored))), ['theirs', 'C', 'new', 'd']);
});

test('a merge keeps both sides of every difference, and adds nothing the second time', () => {
  const ours = { flag: 'pick', range: { from: 1, to: 2 }, markers: [marker(1, 'ours'), marker(2, 'same')] };
  const theirs = { flag: 'reject', range: { from: 3, to: 6 }, markers: [marker(1, 'theirs'), marker(9, 'same')] };
  const merged = merge(ours, theirs);
  assert.deepEqual(textsOf(merged), [
    'ours',
    'same',
    'theirs',
    'The range in the loaded notes',
    'A reject in the loaded notes',
  ]);
  assert.deepEqual(
    [merged.flag, merged.range, new Set(merged.markers.map(({ id }) => id)).size],
    ['pick', ours.range, 5],
  );
  assert.deepEqual(merge(merged, theirs), merged);
});
