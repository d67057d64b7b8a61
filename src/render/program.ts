// The picture shader, specialized by defines.
import { ApvError } from '../base/error.js';
import constants from './shaders/constants.glsl';
import cover from './shaders/cover.vert.glsl';
import light from './shaders/light.glsl';
import locate from './shaders/locate.glsl';
import looks from './shaders/looks.glsl';
import picture from './shaders/picture.frag.glsl';
import planes from './shaders/planes.glsl';

const PRELUDE: string = `#version 300 es
precision highp float;
precision highp int;
precision highp sampler2D;
precision highp usampler2D;
`;

/** `false` leaves a name undefined. */
export type Defines = Record<string, string | number | boolean>;
/** Matrices go by columns; a sampler takes its texture unit. */
export type Uniforms = Record<string, number | number[]>;

export function defineLines(defines: Defines): string {
  return Object.entries(defines).reduce(
    (lines, [name, value]) => (value === false ? lines : `${lines}#define ${name} ${value}\n`),
    '',
  );
}

/** The name of the GPU, or of the software that stands in for one. */
export function rendererName(gl: WebGL2RenderingContext): string {
  const name = gl.getParameter(gl.RENDERER) as string;
  // Firefox names the renderer by itself, and warns of the extension.
  const info = /WebKit/.test(name) && gl.getExtension('WEBGL_debug_renderer_info');
  return info ? (gl.getParameter(info.UNMASKED_RENDERER_WEBGL) as string) : name;
}

export class Program {
  readonly #program: WebGLProgram;
  readonly #uniforms: { name: string; type: number; location: WebGLUniformLocation | null }[] = [];

  constructor(
    private readonly gl: WebGL2RenderingContext,
    defines: string,
  ) {
    const program = (this.#program = gl.createProgram());
    const declared = (qualifier: string): string => constants.replaceAll('CONSTANT', qualifier);
    const handsOn = /SwiftShader/.test(rendererName(gl));
    const sources: [number, string][] = [
      [gl.VERTEX_SHADER, handsOn ? ['#define HANDS_ON', declared('flat out'), cover].join('\n') : cover],
      [
        gl.FRAGMENT_SHADER,
        [
          defines,
          defineLines({ SWIFTSHADER: handsOn }),
          declared(handsOn ? 'flat in' : 'uniform'),
          planes,
          locate,
          light,
          looks,
          picture,
        ].join('\n'),
      ],
    ];
    const shaders = sources.flatMap(([type, source]) => {
      const shader = gl.createShader(type);
      if (!shader) return [];
      gl.shaderSource(shader, PRELUDE + source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
      return [shader];
    });
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS) && !gl.isContextLost()) {
      const log = [...shaders.map((shader) => gl.getShaderInfoLog(shader)), gl.getProgramInfoLog(program)]
        .join(' ')
        .trim();
      throw new ApvError('environment', `The WebGL2 shader does not compile: ${log}`);
    }
    shaders.forEach((shader) => gl.deleteShader(shader));
    for (let i = Number(gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS)) - 1; i >= 0; i--) {
      const info = gl.getActiveUniform(program, i);
      if (info)
        this.#uniforms.push({
          name: info.name.replace(/^given_|\[0]/, ''),
          type: info.type,
          location: gl.getUniformLocation(program, info.name),
        });
    }
  }

  use(values: Uniforms): void {
    const { gl } = this;
    gl.useProgram(this.#program);
    for (const { name, type, location } of this.#uniforms) {
      const value = values[name];
      if (value === undefined) continue;
      if (typeof value === 'number') gl[type === gl.FLOAT ? 'uniform1f' : 'uniform1i'](location, value);
      else if (type === gl.FLOAT_MAT3x4) gl.uniformMatrix3x4fv(location, false, value);
      else if (type === gl.FLOAT_MAT3) gl.uniformMatrix3fv(location, false, value);
      else
        gl[type === gl.FLOAT_VEC2 ? 'uniform2fv' : type === gl.FLOAT_VEC3 ? 'uniform3fv' : 'uniform4fv'](
          location,
          value,
        );
    }
  }

  dispose(): void {
    this.gl.deleteProgram(this.#program);
  }
}
