/** A texture that is read by texel, and keeps to one texture unit. */
export class Texture {
  #texture: WebGLTexture | null = null;
  #shape: string = '';
  /** What it holds, so that the same is not uploaded twice. */
  content: unknown;

  constructor(
    private readonly gl: WebGL2RenderingContext,
    readonly unit: number,
  ) {}

  /** Makes it the active texture, with storage of this shape. */
  prepare(format: number, width: number, height: number, depth?: number): WebGLTexture | null {
    const { gl } = this;
    const target = depth ? gl.TEXTURE_3D : gl.TEXTURE_2D;
    const shape = `${format} ${width} ${height} ${depth}`;
    gl.activeTexture(gl.TEXTURE0 + this.unit);
    if (shape === this.#shape) return this.#texture;
    gl.deleteTexture(this.#texture);
    gl.bindTexture(target, (this.#texture = gl.createTexture()));
    gl.texParameteri(target, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texParameteri(target, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
    for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(target, wrap, gl.CLAMP_TO_EDGE);
    if (depth) gl.texStorage3D(target, 1, format, width, height, depth);
    else gl.texStorage2D(target, 1, format, width, height);
    this.#shape = shape;
    return this.#texture;
  }
}
