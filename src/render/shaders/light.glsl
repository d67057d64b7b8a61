// R'G'B' to nits to the canvas's signal: color/picture-rule.ts, with its curves in tables.

// Each texel holds a value and the step to the next, so that one read interpolates.
uniform sampler2D transferTable;
uniform sampler2D toneTable;
uniform float peak;
uniform mat3 toDisplayPrimaries;
uniform mat3 fromLms;

const float WHITE_NITS = 203.0;
#ifdef EXTENDED
uniform float headroom;
#else
const float headroom = 1.0;
#endif

float lookUp(sampler2D table, float position) {
  float at = clamp(position, 0.0, 1.0) * TABLE_STEPS;
  vec2 texel = texture(table, vec2((floor(at) + 0.5) / (TABLE_STEPS + 1.0), 0.5)).rg;
  return texel.x + texel.y * fract(at);
}

float largest(vec3 v) {
  return max(v.r, max(v.g, v.b));
}

vec3 toNits(vec3 signal) {
  vec3 light = vec3(lookUp(transferTable, signal.r), lookUp(transferTable, signal.g), lookUp(transferTable, signal.b));
#ifdef ICTCP
  light = max(fromLms * light, 0.0);
#endif
#ifdef HLG
  light *= 1000.0 * pow(max(dot(light, vec3(0.2627, 0.6780, 0.0593)), 1e-12), 0.2);
#endif
  return light;
}

// Linear, with 1 as white. It is not yet clipped.
vec3 toDisplay(vec3 nits) {
#ifdef TONE_MAP
  // The table holds the curve's gain by the square root of the light, which leaves the shadows enough steps.
  float brightest = largest(nits) / peak;
  nits *= lookUp(toneTable, sqrt(brightest)) / max(brightest, 1.0);
#endif
  return toDisplayPrimaries * nits / WHITE_NITS;
}

vec3 encodeSrgb(vec3 light) {
  light = clamp(light, 0.0, headroom);
  return mix(light * 12.92, 1.055 * pow(max(light, 0.003), vec3(1.0 / 2.4)) - 0.055, step(0.0031308, light));
}
