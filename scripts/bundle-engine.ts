// Bundles the player for the simulated tests, with a fake renderer. In a bundle, code that loads on demand is there at once.
// A real import would take real time, which a fake clock outruns.
import { resolve } from 'node:path';
import { build } from 'vite';

export async function bundleEngine(): Promise<void> {
  await build({
    configFile: false,
    logLevel: 'error',
    publicDir: false,
    // The simulation has its own workers and decoder, so the embedded ones are left empty.
    plugins: [
      {
        name: 'empty-virtual-modules',
        resolveId: (id) => (id.startsWith('virtual:') ? `\0${id}` : undefined),
        load: (id) => (id.startsWith('\0virtual:') ? 'export default "";' : undefined),
      },
    ],
    resolve: {
      alias: [
        {
          find: /^.*\/render\/(renderer|surface)\.js$/,
          replacement: resolve('test/support/simulation/fake-renderer.js'),
        },
      ],
    },
    build: {
      outDir: 'build/simulation',
      emptyOutDir: false,
      minify: false,
      target: 'es2022',
      lib: { entry: 'test/support/simulation/engine.js', formats: ['es'], fileName: () => 'engine.js' },
      rolldownOptions: { external: [/hdr-path/], output: { codeSplitting: false } },
    },
  });
}
