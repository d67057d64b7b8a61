import { fileURLToPath } from 'node:url';
import { basename } from 'node:path';
import { defineConfig, mergeConfig, type Rolldown, type UserConfig } from 'vite';
import { VitePWA } from 'vite-plugin-pwa';
import {
  initialChunks,
  inlineShaders,
  inlineWorkers,
  minifyStyles,
  noLocalServiceWorker,
  shareLitPolicy,
  withoutServiceWorker,
} from './scripts/vite-plugins.ts';

const local = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** `vite build` writes the package, and `vite` serves the viewer from the sources. */
const library: UserConfig = {
  plugins: [
    inlineWorkers(),
    inlineShaders(),
    minifyStyles(),
    shareLitPolicy(),
    withoutServiceWorker(),
    noLocalServiceWorker(),
  ],
  resolve: {
    alias: [
      // Lit's build for Node also runs in a browser, and is the one that a server can import.
      { find: /^(lit-html|@lit\/reactive-element)\/(.+)$/, replacement: local('node_modules/$1/node/$2') },
      { find: /^lit-html$/, replacement: local('node_modules/lit-html/node/lit-html.js') },
      {
        find: /^@lit\/reactive-element$/,
        replacement: local('node_modules/@lit/reactive-element/node/reactive-element.js'),
      },
      { find: '@lit-labs/ssr-dom-shim', replacement: local('src/ui/server-shim.ts') },
      { find: 'apv-player/core', replacement: local('src/core.ts') },
      { find: 'apv-player/review', replacement: local('src/review.ts') },
      { find: 'apv-player', replacement: local('src/apv-player.ts') },
    ],
  },
  build: {
    target: 'es2022',
    copyPublicDir: false,
    license: { fileName: 'THIRD-PARTY-NOTICES.md' },
    lib: { entry: ['src/apv-player.ts', 'src/core.ts', 'src/review.ts'], formats: ['es'] },
    rolldownOptions: {
      checks: { pluginTimings: false },
      output: {
        chunkFileNames: ({ isDynamicEntry, name }) =>
          `chunks/${isDynamicEntry ? name.replace('_virtual_', '') : 'shared'}-[hash].js`,
        codeSplitting: { groups: [{ name: initialChunks() }] },
        minify: true,
      },
    },
  },
};

/**
 * Leaves the package's files where they are, at `folder` from the output. Only the entry of `review` is bundled, so that
 * a chunk of it that is not used, such as the detector of encodings, is not loaded either.
 */
function withBuiltPackage(folder: string, options: Rolldown.RolldownOptions): UserConfig {
  const isChunk = (id: string): boolean => /^\.\/chunks\/|\/dist\/chunks\//.test(id);
  const pathOf = (id: string): string =>
    isChunk(id)
      ? `${folder}/chunks/${basename(id)}`
      : id.startsWith('apv-player')
        ? `${folder}/${basename(id)}.js`
        : id;
  return {
    resolve: { alias: { 'apv-player/review': local('dist/review.js') } },
    build: {
      rolldownOptions: {
        ...options,
        external: (id) => isChunk(id) || /^apv-player(\/core)?$/.test(id),
        treeshake: { moduleSideEffects: (id) => !isChunk(id) },
        output: { ...options.output, paths: pathOf },
      },
    },
  };
}

/** `--mode demo` makes a static site that loads the built package, as any other page would. */
const demo: UserConfig = {
  base: './',
  appType: 'mpa',
  plugins: [
    noLocalServiceWorker(),
    VitePWA({
      injectRegister: false,
      manifest: {
        name: 'apv-player',
        short_name: 'apv-player',
        description: 'Review, verify and export a card of APV clips.',
        theme_color: '#121212',
        background_color: '#121212',
        icons: [{ src: 'icon.svg', sizes: 'any', type: 'image/svg+xml' }],
      },
      workbox: {
        globPatterns: ['**/*.{html,js,css,svg,mp4}'],
        // Only the package's chunks have hashes in their names for certain.
        dontCacheBustURLsMatching: /^dist\/chunks\//,
        maximumFileSizeToCacheInBytes: 5e6,
        navigateFallback: null,
        clientsClaim: true,
      },
    }),
  ],
  build: {
    outDir: 'build/demo',
    assetsDir: '',
    // The package is put there first, for the service worker's list of files.
    emptyOutDir: false,
    license: { fileName: 'THIRD-PARTY-NOTICES.md' },
    modulePreload: false,
  },
  // The two lines that the demo shows must work from any page.
  preview: { cors: true, port: Number(process.env.PORT) || 5173 },
};

/** `--mode cli` makes the command, with its libraries inside it. It too loads the built package. */
const cli: UserConfig = {
  ssr: { noExternal: true },
  build: {
    ssr: 'src/cli/main.ts',
    outDir: 'dist/cli',
    target: 'node20',
    copyPublicDir: false,
    minify: true,
    license: { fileName: 'THIRD-PARTY-NOTICES.md' },
  },
};

export default defineConfig(({ mode }) => {
  if (mode === 'demo')
    return mergeConfig(demo, withBuiltPackage('./dist', { input: ['index.html', 'benchmark.html'] }));
  if (mode === 'cli') return mergeConfig(cli, withBuiltPackage('..', { output: { chunkFileNames: '[name].js' } }));
  return library;
});
