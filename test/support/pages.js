// Whole pages in Chromium, driven as a user would.
import { decode } from 'fast-png';
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, afterEach } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { launchHeadlessShell } from '../../scripts/browsers.ts';
import { text } from './files/bytes.js';
import { corpusFolder } from './corpus.js';
import { ROOT, startServer } from './server.js';

export const folders = { corpus: corpusFolder };
/** Pages come from one origin, and the package and the clips from another. */
export const [site, cdn] = await Promise.all([startServer(folders), startServer(folders)]);
export const browser = await launchHeadlessShell(
  '--autoplay-policy=document-user-activation-required',
  '--js-flags=--expose-gc',
);
export const SCRIPT = `<script type="module" src="${cdn.origin}/dist/apv-player.js"></script>`;

const pages = [];
const errors = [];

afterEach(async () => {
  await Promise.all(pages.splice(0).map((page) => page.close()));
  assert.deepEqual(errors.splice(0), [], 'the page has no uncaught error');
});

after(async () => {
  await browser.close();
  site.close();
  cdn.close();
});

const viewport = { width: 1000, height: 600 };
const contexts = new Map();

/** Pages share a context, as a new one costs a new window. A blank page keeps that open. */
async function newPage(chosen, options) {
  if (Object.keys(options).length > 0) return chosen.newPage({ viewport, ...options });
  if (!contexts.has(chosen))
    await contexts
      .set(chosen, await chosen.newContext({ viewport }))
      .get(chosen)
      .newPage();
  return contexts.get(chosen).newPage();
}

export async function visit(url, { init, browser: chosen = browser, ...options } = {}) {
  const page = await newPage(chosen, options);
  pages.push(page);
  page.on('pageerror', (error) => errors.push(error.stack));
  if (init) await page.addInitScript(init);
  await page.goto(url);
  return page;
}

export function openPage(body, { csp, ...options } = {}) {
  const html = `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Test</title><body>${body}`;
  return visit(site.add(text(html), `type=text/html${csp ? `&csp=${encodeURIComponent(csp)}` : ''}`).url, options);
}

/** Retries until the check stops throwing. */
export async function eventually(check) {
  for (const start = Date.now(); ; await sleep(40)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() - start > 15000) throw error;
    }
  }
}

export function pixelsOf(png) {
  const { width, height, data, channels } = decode(png);
  const at = (x, y) => [0, 1, 2].map((i) => data[channels * (Math.floor(y) * width + Math.floor(x)) + i]);
  return { width, height, at };
}

export const readCounter = ({ at, width }, top = 0) =>
  [...Array(10).keys()].reduce(
    (index, cell) => 2 * index + Number(at(((cell + 0.5) * width) / 10, top + width / 20)[1] > 128),
    0,
  );

/** One player on a page, with its first frame shown. */
export async function openPlayer(bytes, attributes, options) {
  const url = typeof bytes === 'string' ? bytes : cdn.add(bytes).url;
  const page = await openPage(
    `<style>body { margin: 0 }</style>${SCRIPT}<main><apv-player src="${url}" ${attributes}</apv-player></main>`,
    options,
  );
  const player = page.locator('apv-player');
  await page.waitForFunction(() => document.querySelector('apv-player').readyState === 4);
  const get = (name) => player.evaluate((element, key) => element[key], name);
  return {
    page,
    player,
    get,
    becomes: (name, value) => eventually(async () => assert.deepEqual(await get(name), value)),
    picture: async () => pixelsOf(await page.screenshot({ clip: await page.locator('[part=picture]').boundingBox() })),
    button: (name) => page.getByRole('button', { name, exact: true }),
  };
}

export async function assertAccessible(page) {
  await page.evaluate(readFileSync(`${ROOT}node_modules/axe-core/axe.min.js`, 'utf8'));
  const { violations } = await page.evaluate(() =>
    window.axe.run(document, { rules: { 'page-has-heading-one': { enabled: false } } }),
  );
  assert.deepEqual(
    violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
    [],
  );
}
