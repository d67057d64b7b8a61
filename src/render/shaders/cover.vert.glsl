// One triangle that covers the canvas.
#ifdef HANDS_ON
uniform mat3 given_fragmentToSource;
uniform vec4 given_wholeArea;
uniform mat3x4 given_toSignal;
uniform mat3x4 given_lumaGrid;
uniform mat3x4 given_chromaGrid;
#endif

void main() {
#ifdef HANDS_ON
  fragmentToSource = given_fragmentToSource;
  wholeArea = given_wholeArea;
  toSignal = given_toSignal;
  lumaGrid = given_lumaGrid;
  chromaGrid = given_chromaGrid;
#endif
  gl_Position = vec4(float((gl_VertexID & 1) * 4 - 1), float((gl_VertexID & 2) * 2 - 1), 0.0, 1.0);
}
