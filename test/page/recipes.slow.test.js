// Runs the code of docs/recipes.md.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { counterMp4 } from '../support/files/clips.js';
import { cdn, eventually, openPage, pixelsOf, readCounter, SCRIPT } from '../support/pages.js';
import { ROOT } from '../support/server.js';

const { url } = cdn.add(counterMp4(40));
const manual = readFileSync(`${ROOT}docs/recipes.md`, 'utf8');
const counterOn = async (locator) => readCounter(pixelsOf(await locator.screenshot()));

function runRecipe(title, head = '') {
  const [, code] = /```js\n(.*?)```/s.exec(manual.slice(manual.indexOf(`## ${title}`)));
  return openPage(
    `${head}${SCRIPT}<script type="module">const url = '${url}', player = document.querySelector('apv-player');\n${code}</script>`,
  );
}

test("comments show, and the user's own are stored", async () => {
  const page = await runRecipe('Comments', '<apv-player width="640" height="300"></apv-player>');
  await page.getByRole('button', { name: 'Add a marker' }).click();
  await page.getByRole('textbox', { name: 'Note' }).fill('Soft focus');
  const stored = await page.evaluate((key) => JSON.parse(localStorage.getItem(key)), url);
  assert.deepEqual(
    stored.map(({ frame }) => frame),
    [12, 0],
  );
});

test("the overlay lies on the picture's corner", async () => {
  const page = await runRecipe('An overlay', `<apv-player width="320" height="264" src="${url}"></apv-player>`);
  await eventually(async () => {
    const { at } = pixelsOf(await page.locator('apv-player').screenshot());
    assert.deepEqual(
      [at(300, 160), at(300, 250)],
      [
        [0, 255, 0],
        [255, 255, 255],
      ],
    );
  });
});

test('the deep link opens on its frame, and follows the player', async () => {
  const page = await runRecipe(
    'A deep link',
    '<script>location.hash = "frame=21"</script><apv-player controls></apv-player>',
  );
  await page.waitForFunction(() => document.querySelector('apv-player').currentFrame === 21);
  await page.locator('apv-player').press('.');
  await page.waitForURL(/#frame=22$/);
});

test("Mediabunny's packets decode", async () => {
  const imports = {
    mediabunny: '/node_modules/mediabunny/dist/bundles/mediabunny.mjs',
    'apv-player/core': '/dist/core.js',
  };
  const page = await runRecipe('Mediabunny', `<script type="importmap">${JSON.stringify({ imports })}</script>`);
  await eventually(async () => assert.match(await page.locator('body').innerText(), /1\.30 s: 320 × 64\./));
});

test('the strip of thumbnails shows frames from all over the clip', async () => {
  const canvases = (await runRecipe('A strip')).locator('body > canvas');
  await canvases.nth(7).waitFor();
  for (const [i, canvas] of (await canvases.all()).entries()) assert.equal(await counterOn(canvas), 5 * i);
});

test('the three.js texture follows the player', async () => {
  const imports = JSON.stringify({ imports: { three: '/node_modules/three/build/three.module.js' } });
  const page = await runRecipe(
    'A three.js',
    `<script type="importmap">${imports}</script><apv-player hidden src="${url}"></apv-player>`,
  );
  await page.locator('body > canvas').waitFor();
  await page.locator('apv-player').evaluate((player) => player.seekToFrame(27));
  await eventually(async () => assert.equal(await counterOn(page.locator('body > canvas')), 27));
});

test("Video.js's controls play the clip to its end", async () => {
  const page = await runRecipe(
    'Video.js',
    '<style>video-js { height: 200px !important }</style><link rel="stylesheet" href="/node_modules/video.js/dist/video-js.css"><script src="/node_modules/video.js/dist/video.js"></script>',
  );
  await page.getByRole('button', { name: 'Play Video' }).click();
  await page.locator('video-js.vjs-ended').waitFor();
  assert.equal(readCounter(pixelsOf(await page.locator('apv-player').screenshot()), 36), 39);
});
