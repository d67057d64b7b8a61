// In a bundle, code that loads on demand is there at once. A real import would take real time, which a fake clock outruns.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'vite';

const local = (name) => fileURLToPath(new URL(name, import.meta.url));

export async function bundleEngine() {
  const outDir = mkdtempSync(join(tmpdir(), 'apv-engine-'));
  await build({
    configFile: false,
    logLevel: 'error',
    publicDir: false,
    resolve: { alias: [{ find: /^.*\/render\/(renderer|surface)\.js$/, replacement: local('fake-renderer.js') }] },
    build: {
      outDir,
      minify: false,
      target: 'es2022',
      lib: { entry: local('engine.js'), formats: ['es'], fileName: () => 'engine.mjs' },
      rolldownOptions: { external: [/^virtual:/, /hdr-path/], output: { codeSplitting: false } },
    },
  });
  return import(pathToFileURL(join(outDir, 'engine.mjs'))).finally(() => rmSync(outDir, { recursive: true }));
}
