import { playwrightLauncher } from '@web/test-runner-playwright';
import { transformWithOxc } from 'vite';
import { CHROMIUM_FLAGS, findChromium, MAY_AUTOPLAY } from './scripts/browsers.ts';
import { beeps } from './test/support/clips.js';
import { corpus, corpusFolder, fieldCorpus } from './test/support/corpus.js';
import { encodeSound, encodeVp8 } from './test/support/ffmpeg.js';
import { startServer } from './test/support/server.js';

const plain = (value) =>
  JSON.parse(JSON.stringify(value, (_, item) => (item instanceof Uint8Array ? [...item] : item)));
let server;

/** What a test in the browser cannot do for itself. */
const commands = {
  setup: () => ({ origin: server.origin, corpus, fieldCorpus }),
  // The files go to the server, and their answers to the test.
  'production-files': async () =>
    (await import('./test/support/production-files.js')).productionFiles
      .filter(({ task }) => !task)
      .map(({ bytes, ...entry }) => ({ ...entry, url: server.add(bytes).url })),
  screenshot: async (clip, page) => (await page.screenshot({ clip })).toString('base64'),
  sound: ({ codec, seconds }) => plain(encodeSound(codec, beeps(seconds))),
  vp8: ({ width, height, count }) => plain(encodeVp8(width, height, count)),
};

export default {
  files: 'test/**/*.browser.js',
  nodeResolve: true,
  // Playback is watched in real time, so the tests take turns.
  concurrency: 1,
  testFramework: { config: { timeout: 60000 } },
  testsFinishTimeout: 900000,
  filterBrowserLogs: ({ args }) => !/Lit is in dev mode|GPU stall|CONTEXT_LOST/.test(args.join()),
  browsers: [
    playwrightLauncher({
      launchOptions: { executablePath: findChromium(), args: [...CHROMIUM_FLAGS, MAY_AUTOPLAY] },
      createBrowserContext: ({ browser }) => browser.newContext({ viewport: { width: 800, height: 600 } }),
    }),
  ],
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
