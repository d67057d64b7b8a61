// Servers as they are: files that are replaced, outages, cold caches and links that expire.
import FakeTimers from '@sinonjs/fake-timers';
import assert from 'node:assert/strict';
import { afterEach, beforeEach, test } from 'node:test';
import { openMedia } from '../../dist/core.js';
import { paddedFrame } from '../support/files/clips.js';
import { rejectsWith } from '../support/core.js';
import { remoteFile } from '../support/simulation/link.js';
import { mp4, videoTrack } from '../support/files/mp4.js';

const frames = Array.from({ length: 100 }, (_, i) => paddedFrame(i % 10, 300000));
const clip = mp4([videoTrack(frames, 320, 64)]);
let clock;
beforeEach(() => (clock = FakeTimers.install({ toFake: ['setTimeout', 'clearTimeout', 'performance', 'Date'] })));
afterEach(() => clock.uninstall());

/** Lets time pass until the promise settles. */
async function settled(promise) {
  let done = false;
  promise.finally(() => (done = true)).catch(() => {});
  while (!done) await clock.tickAsync(50);
  return promise;
}

async function opened(server = {}, options = {}) {
  const file = Object.assign(remoteFile(clip, 1000), server);
  const media = await settled(openMedia(`${file.url}?token=1`, options));
  const read = (...indices) => settled(Promise.all(indices.map(async (index) => (await media.getPacket(index)).data)));
  return { file, read };
}

const refusal = (status, headers) => new Response('', { status, headers });
const MONDAY = 'Mon, 21 Dec 2026 10:00:00 GMT';
const TUESDAY = 'Tue, 22 Dec 2026 10:00:00 GMT';

test('a file that is replaced is not mixed with the old one', async () => {
  for (const [what, before, after] of [
    ['ETag', { headers: { ETag: '"a"' } }, { headers: { ETag: '"b"' } }],
    ['Last-Modified', { headers: { 'Last-Modified': MONDAY } }, { headers: { 'Last-Modified': TUESDAY } }],
    ['length', {}, { bytes: clip.subarray(1) }],
    ['length', {}, { bytes: Buffer.concat([clip, Buffer.alloc(1)]) }],
    ['ETag', { headers: { ETag: '"a"' }, answer: () => 'whole' }, { headers: { ETag: '"b"' } }],
  ]) {
    const { file, read } = await opened(before);
    Object.assign(file, after);
    await rejectsWith(read(90), 'network', new RegExp(`changed on the server.*${what}`));
  }
});

test("a tag that a proxy weakened, or a mirror's own date, is no new file", async () => {
  const { file, read } = await opened({ headers: { ETag: '"a"', 'Last-Modified': MONDAY } });
  file.headers = { ETag: 'W/"a"', 'Last-Modified': TUESDAY };
  assert.deepEqual(await read(50), [frames[50]]);
});

test('Retry-After holds back all requests, in seconds or as a date', async () => {
  for (const value of [() => '20', () => new Date(Date.now() + 21000).toUTCString()]) {
    const { file, read } = await opened();
    const { length } = file.requests;
    const start = performance.now();
    file.answer = () => ((file.answer = undefined), refusal(429, { 'Retry-After': value() }));
    const first = read(50);
    await clock.tickAsync(1000);
    assert.deepEqual([await read(70), await first], [[frames[70]], [frames[50]]]);
    const later = file.requests.slice(length + 1).map(({ at }) => Math.floor((at - start) / 2000));
    assert.deepEqual(later, [10, 10]);
  }
});

test('an outage ends in an error after three minutes, but after seconds if the server never worked', async () => {
  const { file, read } = await opened();
  file.answer = () => refusal(503);
  let start = performance.now();
  await rejectsWith(read(50), 'network', /503/);
  assert.equal(Math.round((performance.now() - start) / 60000), 3);
  start = performance.now();
  await rejectsWith(opened({ answer: file.answer }), 'network', /503/);
  assert.ok(performance.now() - start < 10000);
});

test('one whole answer from a cold cache does not switch ranges off', async () => {
  for (const headers of [{ 'Accept-Ranges': 'bytes' }, {}]) {
    let answers = 0;
    const { file, read } = await opened({ headers, answer: () => (answers++ === 0 ? 'whole' : undefined) });
    assert.deepEqual([await read(90), await read(30)], [[frames[90]], [frames[30]]]);
    assert.ok(file.sent < clip.length / 4, `${file.sent} bytes`);
  }
  const { file, read } = await opened();
  file.answer = () => ((file.answer = undefined), 'whole');
  assert.deepEqual(await read(90), [frames[90]]);
  assert.ok(file.sent < 1e6, `${file.sent} bytes`);
});

test('renew is called once for all the requests that are refused, and reading goes on', async () => {
  let calls = 0;
  const renew = async () => ({
    url: `https://media.test/clip?token=${++calls + 1}`,
    headers: { Authorization: 'new' },
  });
  const { file, read } = await opened({}, { renew, headers: { Authorization: 'old', 'X-Team': 'a' } });
  for (const [token, status] of [
    [2, 403],
    [3, 401],
  ]) {
    file.answer = ({ url }) => (url.endsWith(`token=${token}`) ? undefined : refusal(status));
    const indices = [10, 30, 50].map((index) => index + 4 * token);
    assert.deepEqual(
      await read(...indices),
      indices.map((index) => frames[index]),
    );
    const { headers } = file.requests.at(-1);
    assert.deepEqual([calls, headers.get('Authorization'), headers.get('X-Team')], [token - 1, 'new', 'a']);
  }
});

test('without renew, or if it does not help, the error says that the link may have expired', async () => {
  for (const [renew, message] of [
    [undefined, /HTTP 403.*may have expired/],
    [async () => {}, /HTTP 403.*may have expired/],
    [() => Promise.reject(new Error('signed out')), /may have expired.*signed out/],
  ]) {
    const { file, read } = await opened({}, { renew });
    file.answer = () => refusal(403);
    await rejectsWith(read(50), 'network', message);
  }
});

test('a refusal of the first request is no reason to renew', async () => {
  await rejectsWith(opened({ answer: () => refusal(403) }, { renew: assert.fail }), 'network', /access is refused/);
  await assert.rejects(openMedia('https://media.test/clip', { renew: 'x' }), /`renew` must be a function/);
});
