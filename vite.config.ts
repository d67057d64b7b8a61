import { defineConfig } from 'vite';
import { inlineDecoder, inlineShaders } from './scripts/vite-plugins.ts';

// `vite` serves the demo page; `vite build` writes the package.
export default defineConfig({
  plugins: [inlineDecoder(), inlineShaders()],
  build: {
    target: 'es2022',
    copyPublicDir: false,
    lib: { entry: ['src/apv-player.ts', 'src/core.ts'], formats: ['es'] },
    rolldownOptions: { output: { chunkFileNames: 'chunks/[name]-[hash].js', minify: true } },
  },
});
