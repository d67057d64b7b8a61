// One pixel of the picture. What a picture does not need is compiled out; see program.ts.

uniform vec2 alphaRange;
uniform float exposure;
uniform float clipLevel;
uniform vec4 planeChoice;
uniform float planeOffset;
uniform float differenceGain;
uniform usampler2D otherSignal;
uniform float ceiling;
uniform bool lowBits;

#ifdef OUTPUT_SIGNAL
out uvec4 result;
#else
out vec4 result;
#endif

vec3 shade(vec3 signal, vec4 samples) {
#if defined(DIFFERENCE)
  vec3 other = uintBitsToFloat(texelFetch(otherSignal, ivec2(gl_FragCoord.xy), 0).rgb);
  return abs(signal - other) * differenceGain;
#elif defined(PLANE)
  return vec3(dot(samples, planeChoice) + planeOffset);
#elif defined(FALSE_COLOR)
  return falseColor(toNits(signal) * exposure);
#else
#if defined(LUT)
  vec3 color = clamp(applyLut(signal), 0.0, 1.0) * pow(exposure, 1.0 / 2.2);
#elif defined(UNCHANGED)
  vec3 color = signal;
#elif defined(CHANNEL)
  vec3 color = encodeSrgb(toDisplay(vec3(toNits(signal)[CHANNEL] * exposure)));
#else
  vec3 color = encodeSrgb(toDisplay(toNits(signal) * exposure));
#endif
#ifdef CHANNEL
  color = vec3(color[CHANNEL]);
#endif
#ifdef MARK_GAMUT
  // Two percent leaves room for the rounding of a colour on the gamut's edge.
  vec3 light = toDisplayPrimaries * toNits(signal);
  if (largest(-light) > 0.02 * largest(light) + 0.01 || largest(-signal) > 0.02) color = vec3(1.0, 0.0, 1.0);
#endif
#ifdef MARK_CLIPPED
  if (largest(signal) > 0.998 || largest(toNits(signal)) * exposure > clipLevel) color = vec3(1.0, 0.0, 0.0);
  if (largest(signal) < 0.001) color = vec3(0.0, 0.25, 1.0);
#endif
  return color;
#endif
}

// Under half a step each way, so that a value that is already whole stays exact.
float dither() {
  return (fract(52.9829189 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715)))) - 0.5) * (0.98 / 255.0);
}

// Twelve bits a channel and the alpha, in two opaque drawings. extended/webgpu-surface.ts unpacks them.
vec4 pack(vec4 color) {
  vec3 code = floor(sqrt(color.rgb / ceiling) * 4095.0 + 0.5);
  vec3 high = floor(code / 16.0);
  vec3 low = code - 16.0 * high;
  return vec4((lowBits ? vec3(16.0 * low.r + low.g, low.b, 255.0 * color.a) : high) / 255.0, 1.0);
}

void main() {
  vec4 area = wholeArea;
  vec2 point = locate(gl_FragCoord.xy, area);
  vec4 samples = samplesAt(point, area);
  vec3 signal = vec4(samples.xyz, 1.0) * toSignal;
#ifdef OUTPUT_SIGNAL
  result = uvec4(floatBitsToUint(signal), 0u);
#else
  samples.w = clamp(samples.w * alphaRange.x + alphaRange.y, 0.0, 1.0);
#if defined(EXTENDED) && !defined(UNCHANGED) && !defined(PLANE) && !defined(DIFFERENCE)
  vec3 color = clamp(shade(signal, samples), 0.0, ceiling);
#else
  vec3 color = clamp(shade(signal, samples) + dither(), 0.0, 1.0);
#endif
#if defined(PLANE) || defined(DIFFERENCE)
  result = vec4(color, 1.0);
#elif defined(CHECKERBOARD)
  result = vec4(mix(checkerboard(), color, samples.w), 1.0);
#else
  result = vec4(color, 1.0) * samples.w;
#endif
#ifdef EQUIRECTANGULAR
  if (any(lessThan(point, area.xy)) || any(greaterThan(point, area.zw))) result = vec4(0.0, 0.0, 0.0, 1.0);
#endif
#ifdef PACKED
  result = pack(result);
#endif
#endif
}
