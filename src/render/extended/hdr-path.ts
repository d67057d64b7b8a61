// How this browser shows HDR. This is the entry of the chunk that loads for an HDR clip on an HDR display.
import type { AnySurface } from '../surface.js';
import { hasExtendedWebgl, WebglSurface } from './webgl-surface.js';
import { openGpu, WebgpuSurface } from './webgpu-surface.js';

export interface HdrPath {
  name: 'WebGL' | 'WebGPU';
  packed: boolean;
  createSurface(onLost: () => void): AnySurface;
}

/** Rejects if it has no way. */
export async function findHdrPath(): Promise<HdrPath> {
  if (hasExtendedWebgl()) return { name: 'WebGL', packed: false, createSurface: (onLost) => new WebglSurface(onLost) };
  const gpu = await openGpu();
  return { name: 'WebGPU', packed: true, createSurface: (onLost) => new WebgpuSurface(gpu, onLost) };
}
