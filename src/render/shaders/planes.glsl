// Coded samples at a point of the picture. Integer textures cannot be filtered, so the filter is here: a tent
// as wide as a pixel of the canvas or a sample, whichever is wider. It interpolates when it enlarges, and it
// does not alias when it shrinks.
//
// Taps go in groups of up to four each way. A group's size is a constant, so that its reads are unrolled.

uniform usampler2D plane0;
uniform usampler2D plane1;
uniform usampler2D plane2;
uniform usampler2D plane3;
uniform mat3x4 alphaGrid;

// The parts of a grid.
#define PITCH grid[0].xy      // samples to a coded pixel
#define FIRST grid[0].zw      // where sample 0 sits
#define RADIUS grid[1].xy     // of the tent, in samples
#define GROUPS grid[1].zw
#define TO_TEXTURE grid[2]    // from a sample's number to its texture coordinate: factor, then offset

const vec4 TAPS = vec4(0.0, 1.0, 2.0, 3.0);

// In SwiftShader, `texture` takes half the time of `texelFetch`, and an int converts faster than a uint.
// Elsewhere `texelFetch` is direct, while ANGLE on Windows emulates `texture` on integers at a high cost.
float sampleAt(usampler2D plane, float x, float y) {
#ifdef SWIFTSHADER
  return float(int(texture(plane, vec2(x, y)).r));
#else
  return float(texelFetch(plane, ivec2(x, y), 0).r);
#endif
}

float sumRow(usampler2D plane, vec4 xs, vec4 weights, float y, int count) {
  float sum = weights.x * sampleAt(plane, xs.x, y);
  if (count > 1) sum += weights.y * sampleAt(plane, xs.y, y);
  if (count > 2) sum += weights.z * sampleAt(plane, xs.z, y);
  if (count > 3) sum += weights.w * sampleAt(plane, xs.w, y);
  return sum;
}

float sumGroup(usampler2D plane, vec4 xs, vec4 across, vec4 ys, vec4 down, ivec2 size) {
  float sum = down.x * sumRow(plane, xs, across, ys.x, size.x);
  if (size.y > 1) sum += down.y * sumRow(plane, xs, across, ys.y, size.x);
  if (size.y > 2) sum += down.z * sumRow(plane, xs, across, ys.z, size.x);
  if (size.y > 3) sum += down.w * sumRow(plane, xs, across, ys.w, size.x);
  return sum;
}

vec4 tent(vec4 taps, float center, float radius) {
  return max(radius - abs(taps - center), 0.0);
}

float total(vec4 weights, int count) {
  return weights.x + (count > 1 ? weights.y : 0.0) + (count > 2 ? weights.z : 0.0) + (count > 3 ? weights.w : 0.0);
}

// The weighted sums of both planes, and the sum of the weights. `bounds` holds the first and the last sample to read.
vec3 filterGroup(usampler2D first, usampler2D second, bool both, mat3x4 grid, ivec2 size, vec2 start, vec2 center, vec4 bounds) {
  vec4 xs = start.x + TAPS;
  vec4 ys = start.y + TAPS;
  vec4 across = tent(xs, center.x, RADIUS.x);
  vec4 down = tent(ys, center.y, RADIUS.y);
#ifdef WRAPS
  xs += (bounds.z - bounds.x + 1.0) * (vec4(lessThan(xs, bounds.xxxx)) - vec4(greaterThan(xs, bounds.zzzz)));
#endif
  xs = clamp(xs, bounds.x, bounds.z) * TO_TEXTURE.x + TO_TEXTURE.z;
  ys = clamp(ys, bounds.y, bounds.w) * TO_TEXTURE.y + TO_TEXTURE.w;
  #ifndef SWIFTSHADER
  vec2 texels = 1.0 / TO_TEXTURE.xy;
  xs = clamp(xs * texels.x, 0.5, texels.x - 0.5);
  ys = clamp(ys * texels.y, 0.5, texels.y - 0.5);
#endif
  vec3 sums = vec3(sumGroup(first, xs, across, ys, down, size), 0.0, total(across, size.x) * total(down, size.y));
  if (both) sums.y = sumGroup(second, xs, across, ys, down, size);
  return sums;
}

// `shape` holds a group's size, and whether there are more groups than one. `area` is in coded pixels.
vec2 filtered(usampler2D first, usampler2D second, bool both, mat3x4 grid, ivec3 shape, vec2 point, vec4 area) {
  vec4 bounds = ceil(area * PITCH.xyxy - 0.002);
  bounds.zw = max(bounds.xy, bounds.zw - 1.0);
  vec2 center = (point - FIRST) * PITCH;
  vec2 start = floor(center - vec2(shape.xy) * GROUPS * 0.5) + 1.0;
  vec3 sums = vec3(0.0);
  if (shape.z == 0) sums = filterGroup(first, second, both, grid, shape.xy, start, center, bounds);
  else {
    for (int row = 0; row < int(GROUPS.y); row++) {
      for (int column = 0; column < int(GROUPS.x); column++) {
        sums += filterGroup(first, second, both, grid, shape.xy, start + vec2(ivec2(column, row) * shape.xy), center, bounds);
      }
    }
  }
  return sums.xy / sums.z;
}

vec4 samplesAt(vec2 point, vec4 area) {
  vec4 samples = vec4(filtered(plane0, plane0, false, lumaGrid, LUMA_SHAPE, point, area).x, 0.0, 0.0, 0.0);
#ifdef CHROMA_SHAPE
  samples.yz = filtered(plane1, plane2, true, chromaGrid, CHROMA_SHAPE, point, area);
#endif
#ifdef ALPHA_SHAPE
  samples.w = filtered(plane3, plane3, false, alphaGrid, ALPHA_SHAPE, point, area).x;
#endif
  return samples;
}
