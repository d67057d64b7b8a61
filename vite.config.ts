import { fileURLToPath } from 'node:url';
import { defineConfig, type UserConfig } from 'vite';
import { VitePWA } from 'vite-plugin-pwa';
import {
  inlineShaders,
  inlineWorkers,
  noLocalServiceWorker,
  shareLitPolicy,
  withoutServiceWorker,
} from './scripts/vite-plugins.ts';

const local = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** `vite build` writes the package, and `vite` serves the viewer from the sources. */
const library: UserConfig = {
  plugins: [inlineWorkers(), inlineShaders(), shareLitPolicy(), withoutServiceWorker(), noLocalServiceWorker()],
  resolve: {
    // Lit's build for Node also runs in a browser, and is the one that a server can import.
    conditions: ['node', 'module', 'production'],
    alias: {
      '@lit-labs/ssr-dom-shim': local('src/ui/server-shim.ts'),
      fflate: 'fflate/browser',
      'apv-player/core': local('src/core.ts'),
      'apv-player/review': local('src/review.ts'),
      'apv-player': local('src/apv-player.ts'),
    },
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
        minify: true,
      },
    },
  },
};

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
    rolldownOptions: {
      input: ['index.html', 'benchmark.html'],
      external: /^apv-player/,
      output: {
        paths: {
          'apv-player': './dist/apv-player.js',
          'apv-player/core': './dist/core.js',
          'apv-player/review': './dist/review.js',
        },
      },
    },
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
    rolldownOptions: {
      external: /^apv-player/,
      output: {
        chunkFileNames: '[name].js',
        paths: { 'apv-player/core': '../core.js', 'apv-player/review': '../review.js' },
      },
    },
  },
};

export default defineConfig(({ mode }) => ({ demo, cli })[mode] ?? library);
