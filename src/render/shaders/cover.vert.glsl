// One triangle that covers the canvas. It hands on the uniforms that every pixel needs, since a software renderer
// checks each read of a uniform anew. They take 13 of the 15 vectors that every device has for this.

uniform vec2 canvasSize;
uniform mat3 toSource;
uniform vec4 shownArea;
uniform mat3 signalMatrix;
uniform vec3 signalOffset;
uniform Grid lumaGrid;
uniform Grid chromaGrid;

flat out mat3 fragmentToSource;
flat out vec4 wholeArea;
flat out mat3x4 toSignal;
flat out Grid luma;
flat out Grid chroma;

void main() {
  // A fragment's y counts up from the bottom.
  fragmentToSource = toSource * mat3(1.0 / canvasSize.x, 0.0, 0.0, 0.0, -1.0 / canvasSize.y, 0.0, 0.0, 1.0, 1.0);
  wholeArea = shownArea;
  toSignal = transpose(mat4x3(signalMatrix[0], signalMatrix[1], signalMatrix[2], signalOffset));
  luma = lumaGrid;
  chroma = chromaGrid;
  gl_Position = vec4(float((gl_VertexID & 1) * 4 - 1), float((gl_VertexID & 2) * 2 - 1), 0.0, 1.0);
}
