// A canvas to the encoder's samples. Browsers would convert it themselves, but Firefox does so by BT.601 and says BT.709.
import { giveWay } from '../base/abort.js';
import { ApvError } from '../base/error.js';
import type { Size } from '../render/placement.js';

export const COLOR_SPACE = { primaries: 'bt709', transfer: 'iec61966-2-1', matrix: 'bt709', fullRange: false } as const;

const COVER: string = `#version 300 es
void main() { gl_Position = vec4(float((gl_VertexID & 1) * 4 - 1), float((gl_VertexID & 2) * 2 - 1), 0.0, 1.0); }`;

/** Four bytes to a pixel: the rows of luma, and then those of chroma, where a filtered read takes the mean of four. */
const CONVERT: string = `#version 300 es
precision highp float;
uniform highp sampler2D picture;
uniform vec2 size;
out vec4 bytes;
const vec3 LUMA = vec3(0.2126, 0.7152, 0.0722);

vec3 at(vec2 point, float across) { return textureLod(picture, (point + vec2(across, 0.0)) / size, 0.0).rgb; }
vec2 chroma(vec3 rgb) { return (rgb.br - dot(rgb, LUMA)) / (2.0 - 2.0 * LUMA.br); }

void main() {
  vec2 point = vec2(4.0 * gl_FragCoord.x - 2.0, gl_FragCoord.y);
  if (point.y < size.y) {
    bytes = (16.0 + 219.0 * (LUMA * mat4x3(at(point, 0.5), at(point, 1.5), at(point, 2.5), at(point, 3.5)))) / 255.0;
  } else {
    point.y = 2.0 * (point.y - size.y);
    bytes = (128.0 + 224.0 * vec4(chroma(at(point, 1.0)), chroma(at(point, 3.0)))) / 255.0;
  }
}`;

export interface Nv12 extends Size {
  data: Uint8Array<ArrayBuffer>;
  /** Of both planes. */
  stride: number;
}

export class Nv12Converter {
  readonly #gl: WebGL2RenderingContext;
  readonly #output: Nv12;

  constructor({ width, height }: Size) {
    const texels = Math.ceil(width / 4);
    const rows = 1.5 * height;
    this.#output = { width, height, stride: 4 * texels, data: new Uint8Array(4 * texels * rows) };
    const gl = (this.#gl = document.createElement('canvas').getContext('webgl2', { antialias: false, depth: false })!);
    if (Math.max(width, rows) > gl.getParameter(gl.MAX_TEXTURE_SIZE)) {
      this.close();
      throw new ApvError('limit', `This device cannot draw a copy of ${width}x${height}. Ask for a smaller height.`);
    }
    const program = gl.createProgram();
    for (const [type, source] of [
      [gl.VERTEX_SHADER, COVER],
      [gl.FRAGMENT_SHADER, CONVERT],
    ] as const) {
      const shader = gl.createShader(type)!;
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS))
      throw new ApvError('environment', `The WebGL2 shader does not compile: ${gl.getProgramInfoLog(program)}`);
    gl.useProgram(program);
    gl.uniform2f(gl.getUniformLocation(program, 'size'), width, height);
    const createTexture = (across: number, down: number): WebGLTexture => {
      const texture = gl.createTexture();
      gl.bindTexture(gl.TEXTURE_2D, texture);
      gl.texStorage2D(gl.TEXTURE_2D, 1, gl.RGBA8, across, down);
      return texture;
    };
    gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, createTexture(texels, rows), 0);
    gl.viewport(0, 0, texels, rows);
    gl.disable(gl.DITHER);
    createTexture(width, height);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    // So the picture lies over black.
    gl.pixelStorei(gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, true);
    gl.pixelStorei(gl.UNPACK_COLORSPACE_CONVERSION_WEBGL, gl.NONE);
    gl.bindBuffer(gl.PIXEL_PACK_BUFFER, gl.createBuffer());
    gl.bufferData(gl.PIXEL_PACK_BUFFER, this.#output.data.length, gl.STREAM_READ);
  }

  /** The page does not wait for the GPU meanwhile. The result is valid until the next call. */
  async convert(canvas: HTMLCanvasElement, signal: AbortSignal): Promise<Nv12> {
    const gl = this.#gl;
    const { stride, height, data } = this.#output;
    gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, gl.RGBA, gl.UNSIGNED_BYTE, canvas);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    gl.readPixels(0, 0, stride / 4, 1.5 * height, gl.RGBA, gl.UNSIGNED_BYTE, 0);
    const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    gl.flush();
    // A hidden page has no user to keep waiting, and no timer to poll by.
    while (fence && !document.hidden && gl.clientWaitSync(fence, 0, 0) === gl.TIMEOUT_EXPIRED) await giveWay(signal);
    gl.deleteSync(fence);
    gl.getBufferSubData(gl.PIXEL_PACK_BUFFER, 0, data);
    if (gl.isContextLost()) throw new ApvError('environment', 'The WebGL context was lost.');
    return this.#output;
  }

  close(): void {
    this.#gl.getExtension('WEBGL_lose_context')?.loseContext();
  }
}
