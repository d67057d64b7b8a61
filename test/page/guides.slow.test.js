// Follows each guide from an empty folder, with the packed package and the guide's own code. The same goes for
// the frameworks of docs/embedding.md.
import { decode } from 'fast-png';
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { createServer } from 'vite';
import { openMedia } from '../../dist/core.js';
import { describe } from '../../dist/review.js';
import { counterMp4 } from '../support/files/clips.js';
import { pack, run, scratch } from '../support/packed.js';
import { eventually, pixelsOf, readCounter, visit } from '../support/pages.js';
import { ROOT } from '../support/server.js';

const tarball = await pack();
const clip = counterMp4(30);
const fixture = (name) => readFileSync(join(ROOT, 'test/fixtures/other-codecs', name));
const blocksOf = (path, language) =>
  [...readFileSync(join(ROOT, 'docs', path), 'utf8').matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs'))].map(
    ([, code]) => code,
  );

function save(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** Installs the tarball. The other packages are this project's own copies, so that no network is needed. */
async function install(name, others, files) {
  const folder = join(scratch, name);
  save(folder, { 'package.json': '{}', ...files });
  await run(folder, 'npm', 'install', '--offline', '--no-audit', tarball);
  for (const other of others) symlinkSync(join(ROOT, 'node_modules', other), join(folder, 'node_modules', other));
  return folder;
}

async function start(guide, filesOf) {
  const blocks = (language) => blocksOf(`guides/${guide}.md`, language);
  const [setUp, ...commands] = blocks('sh');
  const [, name, others] = /npm install \/path\/to\/(\S+)(.*)/.exec(setUp);
  assert.ok(tarball.endsWith(name), `the guide names the tarball ${name}`);
  const folder = await install(guide, others.split(' ').filter(Boolean), filesOf(blocks));
  return {
    folder,
    shell: (i) => run(folder, 'sh', '-ec', commands[i]),
    node: (...args) => run(folder, process.execPath, ...args),
  };
}

async function withVite(root, use) {
  const server = await createServer({ root, logLevel: 'error', server: { host: '127.0.0.1', port: 0 } });
  try {
    await use(await visit((await server.listen()).resolvedUrls.local[0]));
  } finally {
    await server.close();
  }
}

async function summaryOf(path) {
  const media = await openMedia(path, { anyCodec: true });
  const { codec, frameCount } = await describe(media).finally(() => media.close());
  return [codec, frameCount];
}

test('mixed formats: one player shows APV, H.264 and VP9, and steps through each', async () => {
  const { folder } = await start('mixed-formats', (blocks) => ({
    'index.html': blocks('html')[0],
    'public/apv.mp4': clip,
    'public/h264.mp4': fixture('h264.mp4'),
    'public/vp9.webm': fixture('vp9.webm'),
  }));
  await withVite(folder, async (page) => {
    for (const name of ['apv.mp4', 'h264.mp4', 'vp9.webm']) {
      await page.getByRole('button', { name }).click();
      await page.getByText(`${name.split('.')[0]}, 320 × 64`).waitFor();
      await page.locator('apv-player').press('Shift+ArrowRight');
      await eventually(async () =>
        assert.equal(readCounter(pixelsOf(await page.locator('apv-player').screenshot()), 116), 10),
      );
    }
  });
});

test('uploads: the server receives the range as H.264', async () => {
  const { folder } = await start('uploads', (blocks) => ({
    'index.html': blocks('html')[0],
    // This Vite runs in the folder of the tests.
    'vite.config.mjs': blocks('js')[0].replace("'received.mp4'", JSON.stringify(join(scratch, 'received.mp4'))),
    'clip.mp4': clip,
  }));
  await withVite(folder, async (page) => {
    await page.getByLabel('Clip').setInputFiles(join(folder, 'clip.mp4'));
    await page.getByText('30 frames').waitFor();
    await page.locator('apv-player').press('Shift+ArrowRight');
    await page.keyboard.press('i');
    await page.getByRole('button', { name: 'Upload' }).click();
    await page.getByText('Uploaded 20 frames.').waitFor();
  });
  assert.deepEqual(await summaryOf(join(scratch, 'received.mp4')), ['h264', 20]);
});

test('server thumbnails: the poster and the thumbnails show their frames', async () => {
  const { folder, shell, node } = await start('server-thumbnails', (blocks) => ({
    'thumbnails.mjs': blocks('js')[0],
    'clip.mp4': clip,
  }));
  const counterIn = (name) => readCounter(pixelsOf(readFileSync(join(folder, name))));
  await shell(0);
  assert.deepEqual([counterIn('poster.png'), decode(readFileSync(join(folder, 'poster.png'))).width], [15, 640]);
  assert.equal(await node('thumbnails.mjs', 'clip.mp4'), '320 × 64, 30 frames');
  assert.deepEqual(
    [0, 1, 2, 3, 4].map((i) => counterIn(`thumbnail-${i}.png`)),
    [0, 6, 12, 18, 24],
  );
});

test('card to editor: the backup is verified, and its APV clips become ProRes', async () => {
  const { folder, shell } = await start('card-to-editor', () => ({
    'CARD/DCIM/a.mp4': clip,
    'CARD/DCIM/b.mp4': fixture('h264.mp4'),
  }));
  assert.match(await shell(0), /^ok .*a\.mp4/m);
  assert.match(await shell(1), /1 clip converted, 1 skipped, 0 failed/);
  assert.deepEqual(readdirSync(join(folder, 'ProRes/DCIM')), ['a.mov']);
  assert.deepEqual(await summaryOf(join(folder, 'ProRes/DCIM/a.mov')), ['prores', 30]);
});

test('inspecting frames: hashes, PSNR, a trace and raw samples', async () => {
  const { folder, shell, node } = await start('inspecting-frames', (blocks) => {
    const [md5, psnr, trace] = blocks('js');
    return { 'md5.mjs': md5, 'psnr.mjs': psnr, 'trace.mjs': trace, 'clip.mp4': clip };
  });
  await shell(0);
  const frames = readFileSync(join(folder, 'clip.y4m'), 'latin1').split('FRAME\n').slice(1);
  const hashes = frames.map((samples, i) => `${i} ${createHash('md5').update(samples, 'latin1').digest('hex')} `);
  assert.deepEqual([hashes.length, (await node('md5.mjs', 'clip.mp4')).split('\n').slice(0, 10)], [10, hashes]);
  await run(folder, 'npx', 'apv-player', 'cut', 'clip.mp4', '-o', 'other.mp4', '--from', '1');
  // Frames 0 and 1 differ in one of the counter's ten cells.
  const [index, luma, chroma] = (await node('psnr.mjs', 'clip.mp4', 'other.mp4')).split(/\s/);
  assert.deepEqual([index, Math.round(luma), chroma], ['0', 14, 'Infinity']);
  assert.match(await node('trace.mjs', 'clip.mp4'), /^frame_width 320$/m);
});

const STRICT = {
  strict: true,
  noEmit: true,
  module: 'esnext',
  moduleResolution: 'bundler',
  target: 'es2022',
  types: [],
  verbatimModuleSyntax: true,
};

for (const [framework, extension, checker] of [
  ['vue', 'vue', ['vue-tsc']],
  ['svelte', 'svelte', ['svelte-check', '--fail-on-warnings', '--tsconfig', 'tsconfig.json']],
]) {
  test(`the example for ${framework} passes a strict check, which finds a wrong value and a wrong event`, async () => {
    const [example] = blocksOf('embedding.md', framework);
    const folder = await install(framework, [framework], {
      [`Clip.${extension}`]: example,
      'tsconfig.json': JSON.stringify({
        compilerOptions: STRICT,
        include: [`*.${extension}`],
        vueCompilerOptions: { strictTemplates: true },
      }),
    });
    const check = () => run(folder, join(ROOT, 'node_modules/.bin', checker[0]), ...checker.slice(1));
    await check();
    save(folder, { [`Clip.${extension}`]: example.replace('"clip"', '"filmic"').replace('.message', '.massage') });
    await assert.rejects(check(), ({ message }) => /filmic/.test(message) && /massage/.test(message));
  });
}
