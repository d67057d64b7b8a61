// Installs the package as its users would.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { build, createServer } from 'vite';
import { counterMp4 } from '../support/files/clips.js';
import { pack, run, scratch } from '../support/packed.js';
import { cdn, folders, openPage, pixelsOf, readCounter, site, visit } from '../support/pages.js';
import { ROOT } from '../support/server.js';

const clip = counterMp4(10);
const tag = `<apv-player src="${cdn.add(clip).url}" autoplay muted></apv-player>`;

async function assertPlays(page) {
  await page.waitForFunction(() => document.querySelector('apv-player').ended);
  assert.equal(readCounter(pixelsOf(await page.locator('apv-player').screenshot())), 9);
  await page.locator('apv-player').evaluate((player) => (player.inspect = true));
  await page.getByText('320 × 64').waitFor();
}

async function checkInstall(name, specifier) {
  const app = (folders[name] = join(scratch, name));
  mkdirSync(app);
  const files = {
    'package.json': '{ "type": "module" }',
    'index.html': `<!doctype html><script type="module">import 'apv-player';</script>${tag}`,
    'clip.mp4': clip,
    // Nothing is closed, and the process must end all the same.
    'decode.js': `import { createDecoder, openMedia } from 'apv-player/core';
      const frame = await (await createDecoder({ workers: 2 })).decode(await (await openMedia('clip.mp4')).getPacket(1));
      console.log(frame.width, frame.copyPlane(0)[319]);`,
  };
  for (const [file, content] of Object.entries(files)) writeFileSync(join(app, file), content);
  await run(app, 'npm', 'install', '--prefer-offline', specifier);
  assert.equal(await run(app, process.execPath, 'decode.js'), '320 940');
  assert.match(await run(app, 'node_modules/.bin/apv-player', 'check', 'clip.mp4'), /^ok +clip.mp4 \(10 frames\)/);
  await assertPlays(
    await openPage(
      `<script type="module" src="${cdn.origin}/${name}/node_modules/apv-player/dist/apv-player.js"></script>${tag}`,
    ),
  );
  await build({ root: app, base: './', configFile: false, logLevel: 'error' });
  await assertPlays(await visit(`${site.origin}/${name}/dist/index.html`));
  return app;
}

test("from npm pack's tarball, it plays from a script tag and in Vite, decodes in Node, and has its types", async () => {
  const tarball = await pack();
  assert.match(await run(ROOT, 'node_modules/.bin/publint', 'run', tarball, '--strict'), /All good/);
  const app = await checkInstall('packed', tarball);

  const server = await createServer({
    root: app,
    configFile: false,
    logLevel: 'error',
    server: { host: '127.0.0.1', port: 0 },
  });
  try {
    await assertPlays(await visit((await server.listen()).resolvedUrls.local[0]));
  } finally {
    await server.close();
  }

  mkdirSync(join(app, 'node_modules/@types'));
  symlinkSync(join(ROOT, 'node_modules/@types/react'), join(app, 'node_modules/@types/react'));
  writeFileSync(
    join(app, 'app.tsx'),
    `import 'apv-player/react';
    import { openMedia, type Media } from 'apv-player/core';
    const player = document.createElement('apv-player');
    player.addEventListener('warning', (event) => event.detail.code.length);
    export const frame: number = player.currentFrame;
    export const media: Promise<Media> = openMedia(new Blob());
    export const good = <apv-player src="clip.mp4" controls tone-map="clip" onwarning={(event) => event.detail.message} ref={(element) => void element?.stepFrames(1)} />;
    // @ts-expect-error There is no such tone map.
    export const bad = <apv-player tone-map="filmic" />;`,
  );
  await run(
    app,
    process.execPath,
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    ...'--noEmit --strict --jsx react-jsx --module nodenext --target es2022 app.tsx'.split(' '),
  );
});

test('from a git URL, it builds itself and plays', async () => {
  const repository = join(scratch, 'repository');
  const left = /^(\.git|node_modules|dist|build)$/;
  cpSync(ROOT, repository, { recursive: true, filter: (path) => !left.test(path.slice(ROOT.length)) });
  for (const command of ['init -q', 'add .', '-c user.name=test -c user.email=test@example.invalid commit -qm test'])
    await run(repository, 'git', ...command.split(' '));
  await checkInstall('cloned', `git+file://${repository}`);
});
