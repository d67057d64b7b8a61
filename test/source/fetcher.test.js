// The fetcher's thread, on a fake clock.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { paddedFrame } from '../support/files/clips.js';
import { remoteFile } from '../support/simulation/link.js';
import { mp4, videoTrack } from '../support/files/mp4.js';
import { engine, indicesOf, loaded, page, pass, passUntil, range } from '../support/simulation/simulation.js';

const bytes = mp4([videoTrack(Array(150).fill(paddedFrame(0, 100000)), 320, 64)]);

async function playing() {
  const file = remoteFile(bytes, 100);
  const thread = new engine.FetcherThread({ url: 'worker.js' });
  const delegated = [];
  const fetch = (request, ...rest) => (delegated.push(request), thread.fetch(request, ...rest));
  const player = await loaded(file.url, { options: { fetcher: () => (thread.closed ? undefined : fetch) } });
  void player.media.play();
  await passUntil(() => player.media.currentFrame > 5);
  return { ...player, file, delegated };
}

test("a clip on the page's thread has its frames fetched by the fetcher, which ends when it is idle", async () => {
  const player = await playing();
  await passUntil(() => player.media.ended);
  assert.deepEqual(indicesOf(player), range(1, 149));
  assert.ok(player.delegated.length > 0.8 * player.file.requests.length);
  assert.equal(page.workers[0].alive, true);
  await pass(5000);
  assert.equal(page.workers[0].alive, false);
});

test('the page fetches for itself if the fetcher dies in silence', async () => {
  const player = await playing();
  page.workers[0].terminate();
  await passUntil(() => player.media.ended);
  assert.deepEqual([player.media.currentFrame, player.media.error, player.warnings], [149, null, []]);
});
