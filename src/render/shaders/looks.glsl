// The inspector's looks.

#ifdef LUT
uniform highp sampler3D lutCube;
uniform sampler2D lutShaper;
uniform vec3 lutMin;
uniform vec3 lutMax;

float cubePosition(float share, int channel) {
  float at = clamp(share, 0.0, 1.0) * TABLE_STEPS;
  vec2 texel = texelFetch(lutShaper, ivec2(int(at), channel), 0).rg;
  return texel.x + texel.y * fract(at);
}

// Tetrahedral, as in color/lut.ts.
vec3 applyLut(vec3 signal) {
  vec3 share = (signal - lutMin) / (lutMax - lutMin);
  vec3 at = vec3(cubePosition(share.r, 0), cubePosition(share.g, 1), cubePosition(share.b, 2));
  ivec3 corner = min(ivec3(at), textureSize(lutCube, 0) - 2);
  vec3 f = at - vec3(corner);
  ivec3 most = f.r >= f.g && f.r >= f.b ? ivec3(1, 0, 0) : f.g >= f.b ? ivec3(0, 1, 0) : ivec3(0, 0, 1);
  ivec3 least = f.b <= f.g && f.b <= f.r ? ivec3(0, 0, 1) : f.g <= f.r ? ivec3(0, 1, 0) : ivec3(1, 0, 0);
  float high = dot(f, vec3(most));
  float low = dot(f, vec3(least));
  float middle = f.r + f.g + f.b - high - low;
  return (1.0 - high) * texelFetch(lutCube, corner, 0).rgb + (high - middle) * texelFetch(lutCube, corner + most, 0).rgb +
    (middle - low) * texelFetch(lutCube, corner + 1 - least, 0).rgb + low * texelFetch(lutCube, corner + 1, 0).rgb;
}
#endif

#ifdef FALSE_COLOR
uniform vec4 zones[FALSE_COLOR];
uniform vec3 luminanceWeights;

vec3 falseColor(vec3 nits) {
  float luminance = dot(nits, luminanceWeights);
  vec3 color = zones[FALSE_COLOR - 1].rgb;
  for (int i = FALSE_COLOR - 2; i >= 0; i--) if (luminance < zones[i].a) color = zones[i].rgb;
  return color;
}
#endif

vec3 checkerboard() {
  ivec2 square = ivec2(gl_FragCoord.xy) / 12;
  return vec3(((square.x + square.y) & 1) == 0 ? 0.4 : 0.6);
}
