import assert from 'node:assert/strict';
import { once } from 'node:events';
import { cpSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { request } from 'node:http';
import { test } from 'node:test';
import { counterMp4 } from '../support/files/clips.js';
import { folderWith, home, run, start } from '../support/command.js';
import { eventually, visit } from '../support/pages.js';
import { ROOT } from '../support/server.js';

const folder = folderWith({
  'card/a b#.mp4': counterMp4(7),
  'card/z.mp4': counterMp4(9),
  'card/.hidden': 'x',
  'card/later.mp4': 'x',
  'secret.mp4': 'secret',
});
symlinkSync(`${folder}/secret.mp4`, `${folder}/card/out.mp4`);

async function serve(...args) {
  const running = start(folder, '--no-open', ...args);
  return Object.assign(await eventually(() => new URL(/^http.*\n/.exec(running.output.stdout)[0])), { running });
}

const address = await serve('card', '--port', '0');

async function statusOf(path, options) {
  const [response] = await once(
    request({ host: address.hostname, port: address.port, path: address.pathname + path.slice(1), ...options }).end(),
    'response',
  );
  return response.resume().statusCode;
}

test('it serves the viewer on the clips, and the address names the clip and the frame', async () => {
  const page = await visit(`${address}#clip=card/z.mp4&frame=5`);
  await page.waitForFunction(() => document.querySelector('apv-player')?.currentFrame === 5);
  assert.deepEqual(await page.locator('.clip strong').allTextContents(), ['a b#.mp4', 'later.mp4', 'z.mp4']);
  await page.locator('.clip').first().click();
  await page.waitForURL(/#clip=card%2Fa\+b%23.mp4&frame=0$/);
  await page.waitForFunction(() => document.querySelector('apv-player').frameCount === 7);
});

test('it serves only what was named, read-only, with ranges, and under its own name', async () => {
  rmSync(`${folder}/card/later.mp4`);
  symlinkSync(`${folder}/secret.mp4`, `${folder}/card/later.mp4`);
  assert.equal(address.hostname, '127.0.0.1');
  assert.equal(await statusOf('/clips/0/card/z.mp4', { headers: { range: 'bytes=1-2' } }), 206);
  assert.equal(await statusOf('/clips/0/card/z.mp4', { method: 'PUT' }), 405);
  assert.equal(await statusOf('/card.json', { headers: { host: `other.test:${address.port}` } }), 403);
  for (const path of ['../secret.mp4', '%2e%2e%2fsecret.mp4', 'out.mp4', 'later.mp4', '.hidden', '%'])
    assert.equal(await statusOf(`/clips/0/card/${path}`), 404, path);
  assert.equal(await statusOf('/dist/../package.json'), 404);
});

test('nothing about the card is served without the secret in the address', async () => {
  assert.match(address.pathname, /^\/[\da-f]{32}\/$/);
  for (const secret of ['', `/${'0'.repeat(32)}`])
    for (const path of ['/', '/card.json', '/clips/0/card/z.mp4'])
      assert.equal(await statusOf('/', { path: secret + path }), 403, path);
});

test('a tab from an earlier run says that it is disconnected, and gets nothing of the next card', async () => {
  const first = await serve('card', '--port', '0');
  const page = await visit(first.href);
  await page.waitForFunction(() => document.querySelector('apv-player')?.frameCount === 7);
  first.running.child.kill();
  await first.running.ended;
  await serve('card', '--port', first.port);
  await page.getByText('This page is disconnected').waitFor();
  assert.equal(await page.evaluate(async () => (await fetch('clips/0/card/z.mp4')).status), 403);
});

test('a port that is taken gives a later one, and a wrong call ends with 2', async () => {
  assert.ok(Number((await serve('card/z.mp4', '--port', address.port)).port) > Number(address.port));
  for (const call of [[], ['chekc'], ['card', '--port', 'x']]) assert.equal((await run(folder, ...call)).code, 2);
});

const textsOn = (page) => page.locator('apv-player').evaluate(({ markers }) => markers.map(({ text }) => text));

test('notes are kept on disk, so another port has them, and stored notes of version 1 open', async () => {
  cpSync(`${ROOT}test/fixtures/stored-notes-v1`, `${home}/data/apv-player/notes`, { recursive: true });
  cpSync(`${ROOT}test/fixtures/viewer-database-v1/a.apv`, `${folder}/old/a.apv`);
  const first = await visit((await serve('old', '--port', '0')).href);
  await eventually(async () => assert.deepEqual(await textsOn(first), ['kept']));
  await first.getByRole('button', { name: 'Add a marker' }).click();
  await first.keyboard.type('typed');
  await first.close();
  const second = await visit((await serve('old', '--port', '0')).href);
  await eventually(async () => {
    await second.locator('.clip').click();
    assert.deepEqual(await textsOn(second), ['kept', 'typed']);
  });
  assert.deepEqual(readdirSync(`${folder}/old`), ['a.apv']);
});

test('two instances that write at once lose nothing', async () => {
  const addresses = [address, await serve('card', '--port', '0')];
  const post = (i) =>
    fetch(`${addresses[i % 2]}notes/key`, { method: 'POST', body: JSON.stringify({ [`["f${i}"]`]: [1, i] }) });
  await Promise.all(Array.from({ length: 30 }, (_, i) => post(i)));
  assert.equal(Object.keys(await (await fetch(`${address}notes/key`)).json()).length, 30);
});
