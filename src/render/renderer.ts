// Frames to pixels, in one WebGL2 context.
import type { Rectangle } from '../bitstream/frame-header.js';
import { DISPLAY_P3 } from '../color/code-points.js';
import { mapsTones } from '../color/picture-rule.js';
import type { DecodedFrame } from '../decoder/frame.js';
import { ApvError } from '../error.js';
import { densityOf } from './footprint.js';
import { intersect, invertAffine, transformPoint, transformRectangle, UNIT, type Size } from './placement.js';
import { uploadPlane } from './plane-texture.js';
import { defineLines, Program, type Uniforms } from './program.js';
import type { Layer, Scene, View } from './scene.js';
import { colorShading, gridShading, viewShading, type Alignment, type Shading } from './shading.js';
import { fillLut, fillToneTable, fillTransferTable } from './tables.js';
import { Texture } from './texture.js';

const MAX_PROGRAMS: number = 24;
const LAYER_TEXTURES = ['plane0', 'plane1', 'plane2', 'plane3', 'transferTable', 'toneTable'] as const;
const SHARED_TEXTURES = ['lutShaper', 'lutCube', 'otherSignal'] as const;

type Textures = Record<(typeof LAYER_TEXTURES)[number] | (typeof SHARED_TEXTURES)[number], Texture>;

function alignmentOf(view: View, canvas: Size, density: number[]): Alignment {
  if (view.kind === 'sphere') return [false, false];
  const middle = transformPoint(view.toCoded, 0.5 / canvas.width, 0.5 / canvas.height);
  const aligned = (axis: number): boolean => Math.abs(density[axis] - 1) < 1e-7 && Math.abs((Math.abs(middle[axis]) % 1) - 0.5) < 1e-3;
  return [view.hardEdges || aligned(0), view.hardEdges || aligned(1)];
}

export class Renderer {
  readonly maxTextureSize: number;
  readonly #gl: WebGL2RenderingContext;
  readonly #programs: Map<string, Program> = new Map();
  /** For the main layer and the other one. */
  readonly #textures: Textures[];
  #framebuffer?: WebGLFramebuffer;

  constructor(readonly canvas: HTMLCanvasElement) {
    const gl = canvas.getContext('webgl2', { antialias: false, depth: false, preserveDrawingBuffer: true });
    if (!gl) {
      throw new ApvError('environment', 'This browser has no WebGL2, which the picture needs. Turn on hardware acceleration, or update the browser.');
    }
    this.#gl = gl;
    this.maxTextureSize = Number(gl.getParameter(gl.MAX_TEXTURE_SIZE)) || 4096;
    gl.pixelStorei(gl.UNPACK_ALIGNMENT, 2);
    gl.disable(gl.DITHER);
    let unit = 0;
    const create = (names: readonly string[]): object => Object.fromEntries(names.map((name) => [name, new Texture(gl, unit++)]));
    const shared = create(SHARED_TEXTURES);
    this.#textures = [0, 1].map(() => ({ ...shared, ...create(LAYER_TEXTURES) }) as Textures);
  }

  get lost(): boolean {
    return this.#gl.isContextLost();
  }

  get hasWideGamut(): boolean {
    return 'drawingBufferColorSpace' in this.#gl;
  }

  /** Without a scene, it only clears. */
  draw(scene: Scene | undefined, size: Size): void {
    const gl = this.#gl;
    if (this.canvas.width !== size.width || this.canvas.height !== size.height) Object.assign(this.canvas, size);
    const colorSpace = scene?.displayPrimaries === DISPLAY_P3 ? 'display-p3' : 'srgb';
    if (this.hasWideGamut && gl.drawingBufferColorSpace !== colorSpace) gl.drawingBufferColorSpace = colorSpace;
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
    const { view, color } = layer;
    const { x, y, width, height } = view.kind === 'flat' ? intersect(part, transformRectangle(invertAffine(view.toCoded), view.area)) : part;
    if (width <= 0 || height <= 0) return;
    const [left, bottom] = [Math.round(x * canvas.width), Math.round((y + height) * canvas.height)];
    gl.scissor(left, canvas.height - bottom, Math.round((x + width) * canvas.width) - left, bottom - Math.round(y * canvas.height));

    const textures = this.#textures[layer === scene.main ? 0 : 1];
    fillTransferTable(gl, textures.transferTable, color.transfer);
    if (mapsTones(color)) fillToneTable(gl, textures.toneTable, color);
    if (scene.look.lut) fillLut(gl, textures.lutShaper, textures.lutCube, scene.look.lut);
    const parts = [viewShading(view), colorShading(layer, scene.look, scene.displayPrimaries), ...this.#uploadPlanes(layer, textures, canvas), extra];
    const uniforms: Uniforms = Object.assign({ canvasSize: [canvas.width, canvas.height] }, ...parts.map((shading) => shading?.uniforms));
    for (const [name, texture] of Object.entries(textures)) uniforms[name] = texture.unit;
    this.#program(parts.map((shading) => defineLines(shading?.defines ?? {})).join('')).use(uniforms);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }

  #uploadPlanes({ frame, alpha, view }: Layer, textures: Textures, canvas: Size): Shading[] {
    const density = densityOf(view, canvas);
    const aligned = alignmentOf(view, canvas, density);
    const seen = view.kind === 'flat' ? intersect(transformRectangle(view.toCoded, UNIT), view.area) : view.area;
    const upload = (name: string, source: DecodedFrame, plane: number, texture: Texture): Shading => {
      const [own, main] = [source.picture.header, frame.picture.header];
      const origin = uploadPlane(this.#gl, texture, source, plane, seen, this.maxTextureSize);
      return gridShading(name, source, plane, origin, density, [main.width / own.width, main.height / own.height], aligned);
    };
    const grids = [upload('luma', frame, 0, textures.plane0)];
    if (frame.planeCount > 1) {
      upload('chroma', frame, 2, textures.plane2);
      grids.push(upload('chroma', frame, 1, textures.plane1));
    }
    if (alpha || frame.planeCount === 4) grids.push(upload('alpha', alpha ?? frame, alpha ? 0 : 3, textures.plane3));
    return grids;
  }

  #program(defines: string): Program {
    const program = this.#programs.get(defines) ?? new Program(this.#gl, defines);
    this.#programs.delete(defines);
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
