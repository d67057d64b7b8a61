// Puts the kernel, the worker and the shaders inside the JavaScript, where no bundler or CDN can lose them.
import asc from 'assemblyscript/asc';
import { build, type Plugin, type Rolldown } from 'vite';

async function compileKernel(): Promise<Uint8Array> {
  let binary: Uint8Array | undefined;
  const flags = '-O3 --noAssert --runtime stub --enable simd --initialMemory 16 --use abort= --outFile kernel.wasm';
  const { error, stderr } = await asc.main(['workers/kernel/index.ts', ...flags.split(' ')], {
    writeFile: (_name, contents) => void (binary = contents as Uint8Array),
  });
  if (error || !binary) throw new Error(`The kernel does not compile:\n${stderr.toString()}`);
  return binary;
}

async function bundleWorker(): Promise<string> {
  const [bundle] = (await build({
    configFile: false,
    logLevel: 'warn',
    publicDir: false,
    build: { write: false, target: 'es2022', lib: { entry: 'workers/decode-worker.ts', formats: ['iife'], name: 'worker' } },
  })) as Rolldown.RolldownOutput[];
  return bundle.output[0].code;
}

export function inlineDecoder(): Plugin {
  let worker: Promise<string> | undefined;
  return {
    name: 'inline-decoder',
    resolveId: (id) => (id === 'virtual:kernel' || id === 'virtual:worker' ? `\0${id}` : undefined),
    async load(id: string): Promise<string | undefined> {
      if (id === '\0virtual:kernel') return `export default "${Buffer.from(await compileKernel()).toString('base64')}";`;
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
    transform: (source, id) => (id.endsWith('.glsl') ? `export default ${JSON.stringify(source.replace(/^ +| *\/\/.*/gm, ''))};` : undefined),
  };
}
