// The user's headers in a browser, which hides where a redirect leads.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { after, test } from 'node:test';
import { counterMp4 } from '../support/files/clips.js';
import { cdn, visit } from '../support/pages.js';

const clip = counterMp4(3);

/** It allows every origin and header, as a storage service may. `route` gives a status or an address to redirect to. */
async function serve(route) {
  const keys = [];
  const server = createServer(({ method, url, headers }, response) => {
    for (const name of ['Origin', 'Headers']) response.setHeader(`Access-Control-Allow-${name}`, '*');
    if (headers['x-api-key']) keys.push(headers['x-api-key']);
    const isPage = url === '/' || url === '/sign-in';
    const answer = method === 'OPTIONS' || isPage ? 200 : route(url, !!headers['x-api-key']);
    if (typeof answer === 'string') return response.writeHead(302, { Location: answer }).end();
    response.writeHead(answer, { 'Content-Type': isPage ? 'text/html' : 'video/mp4' });
    return response.end(isPage ? '<!doctype html><title>Page</title>' : answer === 200 ? clip : '');
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  after(() => (server.closeAllConnections(), server.close()));
  return { origin: `http://127.0.0.1:${server.address().port}`, keys };
}

async function openFrom(pageOrigin, url) {
  const page = await visit(`${pageOrigin}/`);
  const open = async ([script, source]) => {
    const { openMedia } = await import(script);
    return openMedia(source, { headers: { 'X-Api-Key': 'secret' } }).then(
      ({ frameCount }) => frameCount,
      ({ message }) => message,
    );
  };
  return page.evaluate(open, [`${cdn.origin}/dist/core.js`, url]);
}

test('a header does not reach another origin that refuses a request', async () => {
  let requests = 0;
  const store = await serve(() => (++requests % 2 ? 503 : 200));
  const front = await serve(() => `${store.origin}/clip`);
  for (const pageOrigin of [front.origin, cdn.origin])
    assert.equal(await openFrom(pageOrigin, `${front.origin}/clip`), 3);
  assert.deepEqual(store.keys, []);
});

test('a redirect that needs the header and leaves the origin fails, and says what to do', async () => {
  const store = await serve(() => 200);
  for (const refusal of [401, '/sign-in']) {
    const front = await serve((_, hasKey) => (hasKey ? `${store.origin}/clip` : refusal));
    for (const pageOrigin of [front.origin, cdn.origin])
      assert.match(await openFrom(pageOrigin, `${front.origin}/clip`), /Use the final URL, or a signed URL/);
  }
  assert.deepEqual(store.keys, []);
});

test('a server that sends requests without the header to a sign-in page works with the header', async () => {
  const front = await serve((url, hasKey) => (!hasKey ? '/sign-in' : url === '/moved' ? '/clip' : 200));
  assert.equal(await openFrom(cdn.origin, `${front.origin}/clip`), 3);
  assert.equal(await openFrom(front.origin, `${front.origin}/moved`), 3);
});
