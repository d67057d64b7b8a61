import kernelBase64 from 'virtual:kernel';
import { ApvError, messageOf } from '../base/error.js';

let compiled: Promise<WebAssembly.Module> | undefined;

/** The kernel is deflated before it is embedded, because gzip does little for base64. */
function inflate(base64: string): Promise<ArrayBuffer> {
  const deflated = new Blob([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))]);
  return new Response(deflated.stream().pipeThrough(new DecompressionStream('deflate'))).arrayBuffer();
}

async function compile(): Promise<WebAssembly.Module> {
  if (typeof WebAssembly === 'undefined') {
    throw new ApvError(
      'environment',
      'APV needs WebAssembly with SIMD, and WebAssembly is turned off in this browser.',
    );
  }
  const bytes = await inflate(kernelBase64);
  if (!WebAssembly.validate(bytes)) {
    throw new ApvError('environment', 'This browser has no WebAssembly SIMD, which APV needs. Update the browser.');
  }
  try {
    return await WebAssembly.compile(bytes);
  } catch (cause) {
    const remedy = "If the page has a content security policy, its script-src needs 'wasm-unsafe-eval'";
    throw new ApvError(
      'environment',
      `The WebAssembly SIMD decoder could not be compiled. ${remedy}. (${messageOf(cause)})`,
      { cause },
    );
  }
}

/** Compiles once for all decoders and workers. */
export function compileKernel(): Promise<WebAssembly.Module> {
  return (compiled ??= compile().catch((error: unknown) => {
    compiled = undefined;
    throw error;
  }));
}
