import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BufferPool } from '../../src/decoder/buffer-pool.ts';

function poolOnFakeClock(t) {
  let now = 1000;
  t.mock.method(performance, 'now', () => now);
  const pool = new BufferPool();
  t.after(() => pool.close());
  return (wait, ...sizes) => {
    now += wait;
    const buffers = sizes.map((size) => pool.take(size));
    for (const buffer of buffers) pool.give(buffer);
    return buffers;
  };
}

test('a frame after a pause gets all the buffers of the frame before', (t) => {
  const frame = poolOnFakeClock(t);
  const before = frame(0, 100, 200, 300);
  frame(1000, 100, 200, 300).forEach((buffer, i) => assert.equal(buffer, before[i]));
});

test('a size that steady work no longer asks for is let go', (t) => {
  const frame = poolOnFakeClock(t);
  const [kept, unused] = frame(0, 100, 200);
  for (let i = 0; i < 10; i++) assert.equal(frame(33, 100)[0], kept);
  assert.notEqual(frame(33, 200)[0], unused);
});
