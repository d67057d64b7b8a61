// An HDR canvas by WebGPU. WebGL draws the picture as ever, packed in bytes since floats do not cross, and this unpacks it.
import { DISPLAY_P3 } from '../../color/code-points.js';
import type { Size } from '../placement.js';
import type { Renderer } from '../renderer.js';
import type { Scene } from '../scene.js';
import { ceilingOf } from '../shading.js';
import { type AnySurface, Surface } from '../surface.js';

const FORMAT: GPUTextureFormat = 'rgba16float';
// GPUTextureUsage and GPUBufferUsage.
const COPY_SRC: number = 1;
const COPY_DST: number = 2;
const TEXTURE_BINDING: number = 4;
const RENDER_ATTACHMENT: number = 16;
const UNIFORM_TO_WRITE: number = 64 | 8;

/** The reverse of `pack` in picture.frag.glsl. */
const UNPACK: string = `
@group(0) @binding(0) var highBits: texture_2d<f32>;
@group(0) @binding(1) var lowBits: texture_2d<f32>;
@group(0) @binding(2) var<uniform> ceiling: f32;

@vertex fn cover(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
  return vec4f(f32(i & 1) * 4 - 1, f32(i & 2) * 2 - 1, 0, 1);
}

@fragment fn unpack(@builtin(position) at: vec4f) -> @location(0) vec4f {
  let high = round(textureLoad(highBits, vec2u(at.xy), 0).rgb * 255);
  let low = round(textureLoad(lowBits, vec2u(at.xy), 0).rgb * 255);
  let root = (16 * high + vec3f(floor(low.r / 16), low.r % 16, low.g)) / 4095;
  return vec4f(root * root * ceiling, low.b / 255);
}`;

/** What all players share. */
export interface Gpu {
  device: GPUDevice;
  pipeline: GPURenderPipeline;
  /** Fires `error` when the device is lost, or has failed at anything. */
  failures: EventTarget;
}

let shared: Promise<Gpu> | undefined;

async function start(): Promise<Gpu> {
  const device = await (await navigator.gpu.requestAdapter())!.requestDevice();
  const module = device.createShaderModule({ code: UNPACK });
  const pipeline = await device.createRenderPipelineAsync({
    layout: 'auto',
    vertex: { module },
    fragment: { module, targets: [{ format: FORMAT }] },
  });
  const failures = new EventTarget();
  device.onuncapturederror = (): void => device.destroy();
  void device.lost.then(() => {
    shared = undefined;
    failures.dispatchEvent(new Event('error'));
  });
  return { device, pipeline, failures };
}

export function openGpu(): Promise<Gpu> {
  return (shared ??= start());
}

export class WebgpuSurface implements AnySurface {
  readonly canvas: HTMLCanvasElement = document.createElement('canvas');
  readonly #context: GPUCanvasContext = this.canvas.getContext('webgpu') as unknown as GPUCanvasContext;
  readonly #source: Surface;
  readonly #ceiling: GPUBuffer;
  #colorSpace?: PredefinedColorSpace;
  #bits?: { textures: GPUTexture[]; group: GPUBindGroup };

  constructor(
    private readonly gpu: Gpu,
    private readonly onLost: () => void,
  ) {
    this.#configure('srgb');
    // A browser that does not know the option would clip the highlights.
    if (this.#context.getConfiguration()?.toneMapping?.mode !== 'extended')
      throw new Error('The canvas has no extended range.');
    this.#source = new Surface(onLost);
    this.#ceiling = gpu.device.createBuffer({ size: 4, usage: UNIFORM_TO_WRITE });
    gpu.failures.addEventListener('error', onLost);
  }

  get renderer(): Renderer {
    return this.#source.renderer;
  }

  #configure(colorSpace: PredefinedColorSpace): void {
    if (colorSpace === this.#colorSpace) return;
    const { device } = this.gpu;
    this.#colorSpace = colorSpace;
    this.#context.configure({
      device,
      colorSpace,
      format: FORMAT,
      usage: RENDER_ATTACHMENT | COPY_SRC,
      alphaMode: 'premultiplied',
      toneMapping: { mode: 'extended' },
    });
  }

  #bitsFor({ width, height }: Size): { textures: GPUTexture[]; group: GPUBindGroup } {
    const { device, pipeline } = this.gpu;
    const first = this.#bits?.textures[0];
    if (first?.width === width && first.height === height) return this.#bits!;
    this.#bits?.textures.forEach((texture) => texture.destroy());
    const usage = COPY_DST | TEXTURE_BINDING | RENDER_ATTACHMENT;
    const textures = [0, 1].map(() => device.createTexture({ size: [width, height], format: 'rgba8unorm', usage }));
    const resources = [...textures.map((texture) => texture.createView()), { buffer: this.#ceiling }];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    return (this.#bits = {
      textures,
      group: device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
    });
  }

  draw(scene: Scene | undefined, size: Size): void {
    const { device, pipeline } = this.gpu;
    const { renderer, canvas } = this;
    if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
    this.#configure(scene?.displayPrimaries === DISPLAY_P3 ? 'display-p3' : 'srgb');
    const { textures, group } = this.#bitsFor(size);
    textures.forEach((texture, i) => {
      renderer.draw(scene, size, i === 1);
      device.queue.copyExternalImageToTexture({ source: renderer.canvas }, { texture }, size);
    });
    device.queue.writeBuffer(this.#ceiling, 0, Float32Array.of(scene?.extended ? ceilingOf(scene.extended) : 1));
    const encoder = device.createCommandEncoder();
    const view = this.#context.getCurrentTexture().createView();
    const pass = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }] });
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, group);
    pass.draw(3);
    pass.end();
    device.queue.submit([encoder.finish()]);
  }

  dispose(): void {
    this.gpu.failures.removeEventListener('error', this.onLost);
    this.canvas.remove();
    this.#context.unconfigure();
    this.#bits?.textures.forEach((texture) => texture.destroy());
    this.#ceiling.destroy();
    this.#source.dispose();
  }
}
