import { playwrightLauncher } from '@web/test-runner-playwright';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { transformWithOxc } from 'vite';
import {
  CHROMIUM_FLAGS,
  findChromium,
  findEngine,
  findHeadlessShell,
  MAY_AUTOPLAY,
  SOFTWARE_COMPOSITING,
} from './scripts/browsers.ts';
import { beeps } from './test/support/files/clips.js';
import { corpus, corpusFolder, fieldCorpus, reportsCorpus } from './test/support/corpus.js';
import { engineLauncher } from './test/support/engine-launcher.js';
import { encodeSound, encodeVp8, readWithFfmpeg } from './test/support/ffmpeg.js';
import { startServer } from './test/support/server.js';

const plain = (value) =>
  JSON.parse(JSON.stringify(value, (_, item) => (item instanceof Uint8Array ? [...item] : item)));
let server;

// scripts/test.ts sets these for each run.
const engine = process.env.APV_ENGINE ?? 'chromium';
const mayAutoplay = process.env.APV_GROUP !== 'autoplay';
const needsGpuCompositing = process.env.APV_GROUP === 'gpu';
const launcher =
  engine === 'chromium'
    ? playwrightLauncher({
        launchOptions: {
          executablePath: needsGpuCompositing ? findChromium() : findHeadlessShell(),
          args: [
            ...CHROMIUM_FLAGS,
            ...(needsGpuCompositing ? [] : [SOFTWARE_COMPOSITING]),
            mayAutoplay ? MAY_AUTOPLAY : '--autoplay-policy=document-user-activation-required',
          ],
        },
        createBrowserContext: ({ browser }) => browser.newContext({ viewport: { width: 800, height: 600 } }),
      })
    : engineLauncher(engine, findEngine(engine), mayAutoplay);

/** What a test in the browser cannot do for itself. */
const commands = {
  setup: () => ({ origin: server.origin, corpus, fieldCorpus, engine }),
  click: async ({ x, y }, page) => (await page.mouse.click(x, y), true),
  'first-picture': (bytes) => {
    const { color, frames } = readWithFfmpeg(Uint8Array.from(bytes));
    return plain({ color, planes: frames[0].map((plane) => [...plane]) });
  },
  'move-pointer': ({ x, y }, page) => (page.movePointer(x, y), true),
  // The files go to the server, and their answers to the test.
  'production-files': async () =>
    (await import('./test/support/files/production-files.js')).productionFiles
      .filter(({ task }) => !task)
      .map(({ bytes, ...entry }) => ({ ...entry, url: server.add(bytes).url })),
  'reported-files': async () => [
    ...(await import('./test/support/files/reported-files.js')).reportedFiles.map(({ bytes, ...entry }) => ({
      ...entry,
      url: server.add(bytes).url,
    })),
    ...reportsCorpus.map((entry) => ({ ...entry, url: `${server.origin}/corpus/${entry.file}` })),
  ],
  'save-traces': (recording) => (
    writeFileSync('test/media/video-traces.json', `${JSON.stringify(recording, null, 2)}\n`),
    true
  ),
  screenshot: async (clip, page) => (await page.screenshot({ clip })).toString('base64'),
  sound: ({ codec, seconds }) => plain(encodeSound(codec, beeps(seconds))),
  vp8: ({ width, height, count }) => plain(encodeVp8(width, height, count)),
};

/** The runner's own search starts at 8000, so two that start together would take the same one. */
async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

export default {
  files: 'test/**/*.browser.js',
  nodeResolve: true,
  concurrency: 1,
  testFramework: { config: { timeout: 60000 } },
  // This is 127.0.0.1. Spelled so, it would make the runner listen on every interface.
  hostname: '127.1',
  port: await freePort(),
  browserStartTimeout: 90000,
  testsStartTimeout: 90000,
  testsFinishTimeout: 900000,
  filterBrowserLogs: ({ args }) => !/Lit is in dev mode|GPU stall|CONTEXT_LOST/.test(args.join()),
  browsers: [launcher],
  plugins: [
    {
      // Controls and panels are tested from their sources, against a fake player.
      name: 'typescript',
      resolveMimeType: ({ path }) => (path.endsWith('.ts') ? 'js' : undefined),
      resolveImport: ({ source, context }) =>
        context.path.endsWith('.ts') && source.startsWith('.') ? source.replace(/\.js$/, '.ts') : undefined,
      transform: async ({ path, body }) =>
        path.endsWith('.ts') ? (await transformWithOxc(body, path)).code : undefined,
    },
    {
      name: 'apv-commands',
      serverStart: async () => void (server = await startServer({ corpus: corpusFolder })),
      serverStop: () => server.close(),
      executeCommand: ({ command, payload, session }) =>
        commands[command]?.(payload, session.browser.getPage(session.id)),
    },
  ],
};
