// Puts the kernel, the workers and the shaders inside the JavaScript, where no bundler or CDN can lose them.
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFile, rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { deflateSync } from 'node:zlib';
import { transform } from 'lightningcss';
import { build, type Connect, type Plugin, type PreviewServer, type Rolldown } from 'vite';

const WORKERS: Readonly<Record<string, string>> = {
  'virtual:worker': 'workers/decode-worker.ts',
  'virtual:playback-worker': 'workers/playback-worker.ts',
  'virtual:fetcher-worker': 'workers/fetcher-worker.ts',
};

/** `name` is a folder of workers/. Several builds can run at once, so each has a file of its own. */
async function compileKernel(name: string, memory: string): Promise<Buffer> {
  const file = `build/${name}-${randomUUID()}.wasm`;
  const flags = `-O3 --noAssert --runtime stub --enable simd ${memory} --use abort= --outFile ${file}`;
  await promisify(execFile)(process.execPath, [
    'node_modules/assemblyscript/bin/asc.js',
    `workers/${name}/index.ts`,
    ...flags.split(' '),
  ]);
  // No address wraps around, so the constants that are added to one can become the offset of its load.
  const folding =
    '--enable-simd --enable-bulk-memory --enable-sign-ext --enable-nontrapping-float-to-int --low-memory-unused --optimize-added-constants-propagate -O3';
  await promisify(execFile)(process.execPath, [
    'node_modules/binaryen/bin/wasm-opt',
    ...folding.split(' '),
    file,
    '-o',
    file,
  ]);
  return readFile(file).finally(() => rm(file));
}

/** The kernels that belong to one feature each, with their memory. The film grain kernel works in the decoder's. */
const FEATURE_KERNELS: Readonly<Record<string, string>> = {
  grain: '--importMemory --noExportMemory',
  prores: '--initialMemory 16',
  picture: '--initialMemory 1',
};

/** Resolves `virtual:NAME-kernel`. The package and its workers share the plugin, so each kernel is compiled once. */
function inlineFeatureKernels(): Plugin {
  const compiled: Record<string, Promise<Buffer>> = {};
  const nameOf = (id: string): string | undefined => /^\0?virtual:(\w+)-kernel$/.exec(id)?.[1];
  return {
    name: 'inline-feature-kernels',
    resolveId: (id) => nameOf(id) && `\0${id}`,
    async load(id: string): Promise<string | undefined> {
      const name = nameOf(id);
      if (!name) return undefined;
      return `export default "${(await (compiled[name] ??= compileKernel(name, FEATURE_KERNELS[name]))).toString('base64')}";`;
    },
  };
}

async function bundleWorker(entry: string, featureKernels: Plugin): Promise<string> {
  const [bundle] = (await build({
    configFile: false,
    logLevel: 'warn',
    publicDir: false,
    plugins: [inlineShaders(), featureKernels],
    build: {
      write: false,
      target: 'es2022',
      lib: { entry, formats: ['iife'], name: 'worker' },
      rolldownOptions: { checks: { pluginTimings: false } },
    },
  })) as Rolldown.RolldownOutput[];
  return bundle.output[0].code;
}

export function inlineWorkers(): Plugin[] {
  const bundles: Record<string, Promise<string>> = {};
  const featureKernels = inlineFeatureKernels();
  const workers: Plugin = {
    name: 'inline-workers',
    resolveId: (id) => (id === 'virtual:kernel' || id in WORKERS ? `\0${id}` : undefined),
    async load(id: string): Promise<string | undefined> {
      const name = id.slice(1);
      if (name === 'virtual:kernel')
        return `export default "${deflateSync(await compileKernel('kernel', '--initialMemory 16'), { level: 9 }).toString('base64')}";`;
      if (name in WORKERS)
        return `export default ${JSON.stringify(await (bundles[name] ??= bundleWorker(WORKERS[name], featureKernels)))};`;
      return undefined;
    },
    // All workers as one file, for pages whose security policy forbids blobs. Each ignores the others' messages.
    async generateBundle(): Promise<void> {
      const sources = await Promise.all(Object.keys(WORKERS).map((name) => bundles[name]));
      this.emitFile({ type: 'asset', fileName: 'worker.js', source: sources.join(';\n') });
    },
  };
  return [featureKernels, workers];
}

export function inlineShaders(): Plugin {
  return {
    name: 'inline-shaders',
    transform: (source, id) => (id.endsWith('.glsl') ? `export default ${JSON.stringify(source)};` : undefined),
  };
}

/** A minifier of JavaScript leaves Lit's style sheets alone, so they go through one for CSS. */
export function minifyStyles(): Plugin {
  const minify = (_: string, sheet: string): string =>
    `css\`${transform({ filename: 'sheet.css', code: Buffer.from(sheet), minify: true }).code.toString()}\``;
  return {
    name: 'minify-styles',
    apply: 'build',
    transform: (source, id) => (id.endsWith('.ts') ? source.replace(/\bcss`([^`$]*)`/g, minify) : undefined),
  };
}

/**
 * Names the chunk of a module that the main entry loads at once: `core` if an entry without a DOM loads it too, and else
 * `player`. Two large files take fewer requests than many small ones, and compress better. Other modules are left to the
 * bundler.
 */
export function initialChunks(): (id: string, graph: Rolldown.ChunkingContext) => string | undefined {
  let loaded: Record<'page' | 'anywhere', Set<string>> | undefined;
  return (id, graph) => {
    const importedBy = (...entries: string[]): Set<string> => {
      const ids = new Set(entries.flatMap((entry) => graph.getModuleInfo(resolve(entry))!.importedIds));
      for (const next of ids) graph.getModuleInfo(next)?.importedIds.forEach((imported) => ids.add(imported));
      return ids;
    };
    loaded ??= { page: importedBy('src/apv-player.ts'), anywhere: importedBy('src/core.ts', 'src/review.ts') };
    return !loaded.page.has(id) ? undefined : loaded.anywhere.has(id) ? 'core' : 'player';
  };
}

/** Lit would make a Trusted Types policy of its own. It gets ours, so that a page need allow only one name. */
export function shareLitPolicy(): Plugin {
  return {
    name: 'share-lit-policy',
    transform(source: string, id: string): string | undefined {
      if (!/\/lit-html\/node\/lit-html\.js$/.test(id)) return undefined;
      const call = /\w+\.createPolicy\("lit-html",\{createHTML:\w+=>\w+\}\)/;
      if (!call.test(source)) throw new Error('lit-html makes its Trusted Types policy in a new way.');
      const ours = JSON.stringify(resolve('src/base/trusted-types.ts'));
      return `import { trustedHtml } from ${ours};${source.replace(call, '{createHTML:trustedHtml}')}`;
    },
  };
}

/** While the sources are served, nothing must be cached. */
export function withoutServiceWorker(): Plugin {
  const name = 'virtual:pwa-register';
  return {
    name: 'without-service-worker',
    resolveId: (id) => (id === name ? id : undefined),
    load: (id) => (id === name ? 'export const registerSW = () => {};' : undefined),
  };
}

/** It takes the place of a service worker that an earlier release left on the port, and removes it with its cache. */
const REMOVER: string = `self.addEventListener('install', () => self.skipWaiting());
self.addEventListener('activate', (event) => event.waitUntil((async () => {
  await caches.delete('workbox-precache-v2-' + self.registration.scope);
  await self.registration.unregister();
  for (const page of await self.clients.matchAll()) page.navigate(page.url);
})()));`;

/** A service worker on a local port would hide every other project that is later served there. */
export function noLocalServiceWorker(): Plugin {
  const remove: Connect.NextHandleFunction = (request, response, next) =>
    request.url?.split('?')[0] === '/sw.js'
      ? response.writeHead(200, { 'Content-Type': 'text/javascript' }).end(REMOVER)
      : next();
  return {
    name: 'no-local-service-worker',
    configureServer: ({ middlewares }) => void middlewares.use(remove),
    configurePreviewServer({ middlewares, config }: PreviewServer): void {
      middlewares.use(remove).use((request, response, next) => {
        if (!/^\/(index\.html)?(\?|$)/.test(request.url ?? '')) return next();
        readFile(resolve(config.build.outDir, 'index.html'), 'utf8').then(
          (page) =>
            response
              .writeHead(200, { 'Content-Type': 'text/html' })
              .end(page.replace(/<link rel="manifest"[^>]*>/, '')),
          next,
        );
      });
    },
  };
}
