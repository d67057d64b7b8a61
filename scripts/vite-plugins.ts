// Puts the kernel, the worker and the shaders inside the JavaScript, where no bundler or CDN can lose them.
import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { build, type Plugin, type Rolldown } from 'vite';

async function compileKernel(): Promise<Buffer> {
  const flags =
    '-O3 --noAssert --runtime stub --enable simd --initialMemory 16 --use abort= --outFile build/kernel.wasm';
  await promisify(execFile)(process.execPath, [
    'node_modules/assemblyscript/bin/asc.js',
    'workers/kernel/index.ts',
    ...flags.split(' '),
  ]);
  return readFile('build/kernel.wasm');
}

async function bundleWorker(): Promise<string> {
  const [bundle] = (await build({
    configFile: false,
    logLevel: 'warn',
    publicDir: false,
    build: {
      write: false,
      target: 'es2022',
      lib: { entry: 'workers/decode-worker.ts', formats: ['iife'], name: 'worker' },
    },
  })) as Rolldown.RolldownOutput[];
  return bundle.output[0].code;
}

export function inlineDecoder(): Plugin {
  let worker: Promise<string> | undefined;
  return {
    name: 'inline-decoder',
    resolveId: (id) => (id === 'virtual:kernel' || id === 'virtual:worker' ? `\0${id}` : undefined),
    async load(id: string): Promise<string | undefined> {
      if (id === '\0virtual:kernel') return `export default "${(await compileKernel()).toString('base64')}";`;
      if (id === '\0virtual:worker') return `export default ${JSON.stringify(await (worker ??= bundleWorker()))};`;
      return undefined;
    },
    // The same worker as a file, for pages whose security policy forbids blobs.
    async generateBundle(): Promise<void> {
      if (worker) this.emitFile({ type: 'asset', fileName: 'worker.js', source: await worker });
    },
  };
}

export function inlineShaders(): Plugin {
  return {
    name: 'inline-shaders',
    transform: (source, id) =>
      id.endsWith('.glsl') ? `export default ${JSON.stringify(source.replace(/^ +| *\/\/.*/gm, ''))};` : undefined,
  };
}
