// What storage services do: links that expire, redirects, and a HEAD that is compressed.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { after, test } from 'node:test';
import { openMedia } from '../../dist/core.js';
import { paddedFrame } from '../support/files/clips.js';
import { readAll } from '../support/core.js';
import { mp4, videoTrack } from '../support/files/mp4.js';

const frames = Array.from({ length: 8 }, (_, i) => paddedFrame(i, 300000));
const bytes = mp4([videoTrack(frames, 320, 64)]);

/** `handle` may answer in place of the file's server, or give further headers. */
async function serve(handle) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    const { hidesRange, ...headers } = handle(request, response) ?? {};
    if (response.writableEnded) return;
    const [, first, last] = /(\d+)-(\d*)/.exec(request.headers.range);
    const part = bytes.subarray(Number(first), last ? Number(last) + 1 : undefined);
    if (!hidesRange) headers['Content-Range'] = `bytes ${first}-${Number(first) + part.length - 1}/${bytes.length}`;
    response.writeHead(part.length > 0 ? 206 : 416, { 'Content-Length': part.length, ...headers }).end(part);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  after(() => (server.closeAllConnections(), server.close()));
  return { origin: `http://127.0.0.1:${server.address().port}`, requests };
}

for (const status of [400, 410]) {
  test(`a ${status} after earlier success renews the link`, async () => {
    let valid = '/old';
    const { origin } = await serve(({ url }, response) => void (url === valid || response.writeHead(status).end()));
    const media = await openMedia(`${origin}/old`, { renew: () => ({ url: `${origin}/new` }) });
    valid = '/new';
    assert.deepEqual((await media.getPacket(6)).data, frames[6]);
    media.close();
  });
}

test('a HEAD with a compressed length does not shorten the clip', async () => {
  const { origin } = await serve(({ method }, response) => {
    if (method === 'HEAD') response.writeHead(200, { 'Content-Length': 900000 }).end();
    return { hidesRange: true };
  });
  const { frameCount, warnings } = await readAll(origin);
  assert.deepEqual([frameCount, warnings], [8, []]);
});

test("a redirect's address is kept until it is refused, and gets none of the user's headers", async () => {
  let mirror = 1;
  const store = await serve(({ url }, response) => {
    if (url !== `/${mirror}`) response.writeHead(403).end();
    return { 'Last-Modified': new Date(1e12 * mirror).toUTCString() };
  });
  const front = await serve(
    (_, response) => void response.writeHead(302, { Location: `${store.origin}/${mirror}` }).end(),
  );
  const media = await openMedia(front.origin, { headers: { Authorization: 'secret', 'X-Key': 'secret' } });
  for (const index of [2, 4]) assert.deepEqual((await media.getPacket(index)).data, frames[index]);
  assert.equal(front.requests.length, 1);
  mirror = 2;
  for (const index of [6, 7]) assert.deepEqual((await media.getPacket(index)).data, frames[index]);
  media.close();
  assert.deepEqual(
    front.requests.map(({ headers }) => headers['x-key']),
    ['secret', 'secret'],
  );
  assert.ok(!store.requests.some(({ rawHeaders }) => rawHeaders.includes('secret')));
});

test('a renewed link on another origin gets none of the earlier headers', async () => {
  const next = await serve(() => {});
  const first = await serve((_, response) => void (first.requests.length > 1 && response.writeHead(403).end()));
  const clip = await readAll(first.origin, { headers: { 'X-Key': 'secret' }, renew: () => ({ url: next.origin }) });
  assert.deepEqual([clip.frameCount, next.requests.some(({ headers }) => headers['x-key'])], [8, false]);
});
