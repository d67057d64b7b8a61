// One worker thread, the same in a browser and in Node.

import { trustedScriptUrl } from './trusted-types.js';

/** An idle thread is kept for this many milliseconds, since the next clip often follows at once. */
const LINGER: number = 5000;

export interface Script {
  name: string;
  source: string;
  /** Where the page hosts it, in place of `source`. */
  url?: string;
}

export interface Thread<To> {
  post(message: To, transfer: Transferable[]): void;
  /** In Node, only a busy thread keeps the process alive. */
  setBusy(busy: boolean): void;
  terminate(): void;
}

export interface ThreadListener<From> {
  onMessage(message: From): void;
  onError(reason: string): void;
}

const hasWebWorkers = (): boolean => typeof Worker !== 'undefined';
const isNode = (): boolean => typeof process !== 'undefined' && typeof process.getBuiltinModule === 'function';

export function coreCount(): number {
  if (isNode()) return process.getBuiltinModule('node:os').availableParallelism();
  return globalThis.navigator?.hardwareConcurrency || 2;
}

function startNodeThread<To, From>({ source }: Script, listener: ThreadListener<From>): Thread<To> {
  const prelude = `const port = process.getBuiltinModule('node:worker_threads').parentPort;
    globalThis.self = {
      addEventListener: (type, handler) => port.addEventListener(type, handler),
      postMessage: (message, { transfer }) => port.postMessage(message, transfer),
    };`;
  const threads = process.getBuiltinModule('node:worker_threads');
  const worker = new threads.Worker(prelude + source, { eval: true, execArgv: [] });
  worker.on('message', listener.onMessage);
  worker.on('error', (error: Error) => listener.onError(error.message));
  worker.on('exit', (code: number) => listener.onError(`it exited with code ${code}`));
  return {
    post: (message, transfer) => worker.postMessage(message, transfer as ArrayBuffer[]),
    setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
    terminate: () => void worker.terminate(),
  };
}

function startWebThread<To, From>({ name, source, url: hosted }: Script, listener: ThreadListener<From>): Thread<To> {
  // A blob has the page's origin, so the worker starts wherever this script came from.
  const url = hosted ?? URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  const release = (): void => (hosted ? undefined : URL.revokeObjectURL(url));
  let worker: Worker;
  try {
    worker = new Worker(trustedScriptUrl(url), { name });
  } catch (error) {
    release();
    throw error;
  }
  worker.onmessage = (event: MessageEvent<From>): void => listener.onMessage(event.data);
  worker.onmessageerror = (): void => listener.onError('a message could not be read');
  worker.onerror = (event: ErrorEvent): void => {
    event.preventDefault();
    listener.onError(event.message || 'its script did not load');
  };
  return {
    post: (message, transfer) => worker.postMessage(message, transfer),
    setBusy: () => {},
    terminate: (): void => {
      worker.onmessage = worker.onmessageerror = worker.onerror = null;
      worker.terminate();
      release();
    },
  };
}

export function startThread<To, From>(script: Script, listener: ThreadListener<From>): Thread<To> {
  return !hasWebWorkers() && isNode() ? startNodeThread(script, listener) : startWebThread(script, listener);
}

/** Calls `end` after a few idle seconds, unless the returned function is called first. */
export function linger(end: () => void): () => void {
  const timer = setTimeout(end, LINGER);
  // In Node, it must not keep the process alive.
  timer.unref?.();
  return () => clearTimeout(timer);
}
