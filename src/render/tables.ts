// Curves as lookup tables, filled from the functions in color/.
import { cubePosition, domainOf, type Lut } from '../color/lut.js';
import { mix } from '../color/matrix3.js';
import { toneCurveOf, type ResolvedColor } from '../color/picture-rule.js';
import { channelCurve } from '../color/transfer.js';
import type { Texture } from './texture.js';

export const TABLE_STEPS: number = 1023;

function fill(
  gl: WebGL2RenderingContext,
  texture: Texture,
  content: unknown,
  curves: () => ((position: number) => number)[],
): void {
  if (texture.content === content) return;
  const rows = curves();
  const texels = new Float32Array(rows.length * (TABLE_STEPS + 1) * 2);
  rows.forEach((curve, row) => {
    for (let i = 0, at = row * (TABLE_STEPS + 1) * 2; i <= TABLE_STEPS; i++, at += 2) {
      texels[at] = curve(i / TABLE_STEPS);
      if (i > 0) texels[at - 1] = texels[at] - texels[at - 2];
    }
  });
  texture.prepare(gl.RG32F, TABLE_STEPS + 1, rows.length);
  gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, TABLE_STEPS + 1, rows.length, gl.RG, gl.FLOAT, texels);
  texture.content = content;
}

export function fillTransferTable(gl: WebGL2RenderingContext, texture: Texture, transfer: number): void {
  fill(gl, texture, transfer, () => [channelCurve(transfer)]);
}

export function fillToneTable(
  gl: WebGL2RenderingContext,
  texture: Texture,
  color: ResolvedColor,
  displayPeak?: number,
): void {
  fill(gl, texture, JSON.stringify([color.peak, color.curve, displayPeak]), () => {
    const curve = toneCurveOf(color, displayPeak);
    const gain = (position: number): number => {
      const nits = color.peak * Math.max(position, 1 / TABLE_STEPS) ** 2;
      return curve(nits) / nits;
    };
    return [gain];
  });
}

export function fillLut(gl: WebGL2RenderingContext, shaper: Texture, cube: Texture, lut: Lut): void {
  const { min, max } = domainOf(lut);
  fill(gl, shaper, lut, () =>
    [0, 1, 2].map((i) => (share: number) => cubePosition(lut, i, mix(min[i], max[i], share))),
  );
  if (cube.content === lut) return;
  const { size, values } = lut.cube;
  cube.prepare(gl.RGB32F, size, size, size);
  gl.texSubImage3D(gl.TEXTURE_3D, 0, 0, 0, 0, size, size, size, gl.RGB, gl.FLOAT, values);
  cube.content = lut;
}
