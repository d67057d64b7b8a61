// Frames to pixels, in one WebGL2 context.
import type { Rectangle } from '../bitstream/frame-header.js';
import { intersect } from '../bitstream/geometry.js';
import { DISPLAY_P3 } from '../color/code-points.js';
import { domainOf } from '../color/lut.js';
import { mapsTones } from '../color/picture-rule.js';
import type { DecodedFrame } from '../decoder/frame.js';
import { ApvError } from '../base/error.js';
import { densityOf } from './footprint.js';
import { invertAffine, type Size, transformPoint, transformRectangle, UNIT } from './placement.js';
import { uploadPlane } from './plane-texture.js';
import { defineLines, Program, rendererName, type Uniforms } from './program.js';
import type { Layer, Scene, View } from './scene.js';
import { type Alignment, colorShading, gridShading, rangeShading, type Shading, viewShading } from './shading.js';
import { fillLut, fillToneTable, fillTransferTable } from './tables.js';
import { timePixel, waitForGpu } from './trial-drawing.js';
import { Texture } from './texture.js';

const MAX_PROGRAMS: number = 24;
const LAYER_TEXTURES = ['plane0', 'plane1', 'plane2', 'plane3', 'transferTable', 'toneTable'] as const;
const SHARED_TEXTURES = ['lutShaper', 'lutCube', 'otherSignal'] as const;

type Textures = Record<(typeof LAYER_TEXTURES)[number] | (typeof SHARED_TEXTURES)[number], Texture>;

interface UploadedPlane {
  /** The shader's name for its grid. */
  name: string;
  frame: DecodedFrame;
  plane: number;
  window: Rectangle;
}

function alignmentOf(view: View, canvas: Size, density: number[]): Alignment {
  if (view.kind === 'sphere') return () => false;
  if (view.hardEdges) return (_axis, step) => step === 1;
  const middle = transformPoint(view.toCoded, 0.5 / canvas.width, 0.5 / canvas.height);
  return (axis, step) =>
    Math.abs(density[axis] / step - 1) < 1e-7 && Math.abs((Math.abs(middle[axis] / step) % 1) - 0.5) < 1e-3;
}

export class Renderer {
  readonly maxTextureSize: number;
  readonly #gl: WebGL2RenderingContext;
  readonly #programs: Map<string, Program> = new Map();
  /** For the main layer and the other one. */
  readonly #textures: Textures[];
  /** All that the program in use was set from. */
  #state?: string;
  #colorSpace: PredefinedColorSpace = 'srgb';
  #lowBits: boolean = false;
  #framebuffer?: WebGLFramebuffer;
  /** A driver compiles a program at its first drawing, long after the call has returned. */
  #mayBeCompiling: boolean = false;
  /** Milliseconds for each pixel, with the program that was warmed last. */
  #pixelTime: number = 0;

  constructor(readonly canvas: HTMLCanvasElement | OffscreenCanvas) {
    const gl = (canvas as HTMLCanvasElement).getContext('webgl2', {
      antialias: false,
      depth: false,
      preserveDrawingBuffer: true,
    });
    if (!gl) {
      throw new ApvError(
        'environment',
        'This browser has no WebGL2, which the picture needs. Turn on hardware acceleration, or update the browser.',
      );
    }
    this.#gl = gl;
    this.maxTextureSize = Number(gl.getParameter(gl.MAX_TEXTURE_SIZE)) || 4096;
    gl.pixelStorei(gl.UNPACK_ALIGNMENT, 2);
    gl.disable(gl.DITHER);
    let unit = 0;
    const create = (names: readonly string[]): object =>
      Object.fromEntries(names.map((name) => [name, new Texture(gl, unit++)]));
    const shared = create(SHARED_TEXTURES);
    this.#textures = [0, 1].map(() => ({ ...shared, ...create(LAYER_TEXTURES) }) as Textures);
  }

  /** The name of the GPU. */
  get name(): string {
    return rendererName(this.#gl);
  }

  get lost(): boolean {
    return this.#gl.isContextLost();
  }

  get hasWideGamut(): boolean {
    return 'drawingBufferColorSpace' in this.#gl;
  }

  /** Without a scene, it only clears. `lowBits` is for the second drawing of a packed signal. */
  draw(scene: Scene | undefined, size: Size, lowBits: boolean = false): void {
    const gl = this.#gl;
    this.#lowBits = lowBits;
    if (this.canvas.width !== size.width || this.canvas.height !== size.height) Object.assign(this.canvas, size);
    const colorSpace = scene?.displayPrimaries === DISPLAY_P3 && !scene.extended?.packed ? 'display-p3' : 'srgb';
    if (this.#colorSpace !== colorSpace) gl.drawingBufferColorSpace = this.#colorSpace = colorSpace;
    // A canvas past the driver's limit gets a smaller buffer.
    const canvas = { width: gl.drawingBufferWidth, height: gl.drawingBufferHeight };
    gl.viewport(0, 0, canvas.width, canvas.height);
    gl.disable(gl.SCISSOR_TEST);
    gl.clear(gl.COLOR_BUFFER_BIT);
    if (!scene || this.lost) return;
    gl.enable(gl.SCISSOR_TEST);
    const { main, other, comparison } = scene;
    if (!other || !comparison) return this.#drawLayer(scene, main, canvas, UNIT);
    if (comparison.mode === 'difference') return this.#drawDifference(scene, other, canvas, comparison.gain);
    const split = comparison.mode === 'wipe' ? comparison.wipe : Number(!comparison.flipped);
    this.#drawLayer(scene, main, canvas, { ...UNIT, width: split });
    this.#drawLayer(scene, other, canvas, { ...UNIT, x: split, width: 1 - split });
  }

  /**
   * Runs the scene's shader out of sight, and waits for all that is being compiled, so that the next drawing is on time.
   * Returns about how many milliseconds a drawing takes.
   */
  warm(scene: Scene, size: Size): number {
    if (this.lost) return 0;
    this.#prepare(scene, scene.main, size);
    if (this.#mayBeCompiling) this.#pixelTime = timePixel(this.#gl, size);
    this.#mayBeCompiling = false;
    return this.#pixelTime * size.width * size.height;
  }

  /** Times the upload and the drawing of a scene, in milliseconds. */
  measure(scene: Scene, size: Size): { upload: number; drawing: number } {
    const drawing = this.warm(scene, size);
    const [textures] = this.#textures;
    for (const texture of [textures.plane0, textures.plane1, textures.plane2, textures.plane3])
      texture.content = undefined;
    const start = performance.now();
    this.#uploadPlanes(scene.main, textures);
    waitForGpu(this.#gl);
    return { upload: performance.now() - start, drawing };
  }

  /** The other layer's R′G′B′ is drawn first, as floats, so that the difference has the full depth. */
  #drawDifference(scene: Scene, other: Layer, canvas: Size, differenceGain: number): void {
    const gl = this.#gl;
    const texture = this.#textures[0].otherSignal.prepare(gl.RGBA32UI, canvas.width, canvas.height);
    gl.bindFramebuffer(gl.FRAMEBUFFER, (this.#framebuffer ??= gl.createFramebuffer()));
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
    this.#drawLayer(scene, other, canvas, UNIT, { defines: { OUTPUT_SIGNAL: true }, uniforms: {} });
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    this.#drawLayer(scene, scene.main, canvas, UNIT, { defines: { DIFFERENCE: true }, uniforms: { differenceGain } });
  }

  /** `part` is the share of the canvas to draw in. */
  #drawLayer(scene: Scene, layer: Layer, canvas: Size, part: Rectangle, extra?: Shading): void {
    const gl = this.#gl;
    const { view } = layer;
    const { x, y, width, height } =
      view.kind === 'flat' ? intersect(part, transformRectangle(invertAffine(view.toCoded), view.area)) : part;
    if (width <= 0 || height <= 0) return;
    const left = Math.round(x * canvas.width);
    const bottom = Math.round((y + height) * canvas.height);
    gl.scissor(
      left,
      canvas.height - bottom,
      Math.round((x + width) * canvas.width) - left,
      bottom - Math.round(y * canvas.height),
    );
    this.#prepare(scene, layer, canvas, extra);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }

  #prepare(scene: Scene, layer: Layer, canvas: Size, extra?: Shading): void {
    const gl = this.#gl;
    const { view, color } = layer;
    const textures = this.#textures[layer === scene.main ? 0 : 1];
    fillTransferTable(gl, textures.transferTable, color.transfer);
    if (mapsTones(color)) fillToneTable(gl, textures.toneTable, color, scene.extended?.peak);
    if (scene.look.lut) fillLut(gl, textures.lutShaper, textures.lutCube, scene.look.lut);
    const planes = this.#uploadPlanes(layer, textures);
    // From frame to frame, mostly just the samples change, and the program stays as it was set.
    const formats = planes.map(({ frame: { picture, bitDepth, chromaFormat }, window }) => [
      picture.header.width,
      picture.header.height,
      picture.scale,
      bitDepth,
      chromaFormat,
      window,
    ]);
    const state = JSON.stringify([
      view,
      color,
      { ...scene.look, lut: scene.look.lut && [domainOf(scene.look.lut).min, domainOf(scene.look.lut).max] },
      scene.displayPrimaries,
      scene.extended,
      this.#lowBits,
      canvas,
      formats,
      extra,
      textures.plane0.unit,
    ]);
    if (state === this.#state) return;
    const density = densityOf(view, canvas);
    const aligned = alignmentOf(view, canvas, density);
    const { header } = layer.frame.picture;
    const grids = planes.map(({ name, frame, plane, window }) => {
      const stretch = [header.width / frame.picture.header.width, header.height / frame.picture.header.height];
      return gridShading(name, frame, plane, window, density, stretch, aligned);
    });
    const parts = [
      viewShading(view, canvas),
      colorShading(layer, scene.look, scene.displayPrimaries),
      scene.extended && rangeShading(layer, scene.extended, this.#lowBits),
      ...grids,
      extra,
    ];
    const uniforms = Object.assign({}, ...parts.map((shading) => shading?.uniforms)) as Uniforms;
    for (const [name, texture] of Object.entries(textures)) uniforms[name] = texture.unit;
    this.#program(parts.map((shading) => defineLines(shading?.defines ?? {})).join('')).use(uniforms);
    this.#state = state;
  }

  #uploadPlanes({ frame, alpha, view }: Layer, textures: Textures): UploadedPlane[] {
    const seen = view.kind === 'flat' ? intersect(transformRectangle(view.toCoded, UNIT), view.area) : view.area;
    const upload = (name: string, source: DecodedFrame, plane: number, texture: Texture): UploadedPlane => ({
      name,
      frame: source,
      plane,
      window: uploadPlane(this.#gl, texture, source, plane, seen, this.maxTextureSize),
    });
    const planes = [upload('luma', frame, 0, textures.plane0)];
    if (frame.planeCount > 1) {
      upload('chroma', frame, 2, textures.plane2);
      planes.push(upload('chroma', frame, 1, textures.plane1));
    }
    if (alpha || frame.planeCount === 4) planes.push(upload('alpha', alpha ?? frame, alpha ? 0 : 3, textures.plane3));
    return planes;
  }

  #program(defines: string): Program {
    const program = this.#programs.get(defines) ?? new Program(this.#gl, defines);
    if (!this.#programs.delete(defines)) this.#mayBeCompiling = true;
    this.#programs.set(defines, program);
    if (this.#programs.size > MAX_PROGRAMS) {
      const [[oldest, unused]] = this.#programs;
      unused.dispose();
      this.#programs.delete(oldest);
    }
    return program;
  }

  /** A page may hold few contexts, so this one is given back at once, with all that it owns. */
  dispose(): void {
    if (!this.lost) this.#gl.getExtension('WEBGL_lose_context')?.loseContext();
  }
}
