// Coded samples at a point of the picture. Integer textures cannot be filtered, so the filter is here: a tent
// as wide as a pixel of the canvas or a sample, whichever is wider. It interpolates when it enlarges, and it
// does not alias when it shrinks.

struct Grid {
  vec2 step;    // coded pixels to a sample
  vec2 first;   // where sample 0 sits
  vec2 radius;  // of the tent, in samples
  vec2 origin;  // the sample in the texture's first texel
  vec2 taps;
};

uniform usampler2D plane0;
uniform usampler2D plane1;
uniform usampler2D plane2;
uniform usampler2D plane3;
uniform Grid lumaGrid;
uniform Grid chromaGrid;
uniform Grid alphaGrid;

// `area` holds the left, top, right and bottom of the samples that may be read.
vec2 filtered(usampler2D first, usampler2D second, bool both, Grid grid, ivec2 taps, vec2 point, vec4 area) {
  vec2 low = ceil(area.xy / grid.step - 0.001);
  vec2 high = max(low, ceil(area.zw / grid.step - 0.001) - 1.0);
  vec2 center = (point - grid.first) / grid.step;
  vec2 start = floor(center - vec2(taps) * 0.5) + 1.0;
  vec2 sum = vec2(0.0);
  float total = 0.0;
  for (int row = 0; row < taps.y; row++) {
    float y = start.y + float(row);
    float rowWeight = max(grid.radius.y - abs(y - center.y), 0.0);
    int texelY = int(clamp(y, low.y, high.y) - grid.origin.y);
    for (int column = 0; column < taps.x; column++) {
      float x = start.x + float(column);
      float weight = rowWeight * max(grid.radius.x - abs(x - center.x), 0.0);
#ifdef WRAPS
      x += (high.x - low.x + 1.0) * (float(x < low.x) - float(x > high.x));
#endif
      ivec2 texel = ivec2(int(clamp(x, low.x, high.x) - grid.origin.x), texelY);
      sum.x += weight * float(texelFetch(first, texel, 0).r);
      if (both) sum.y += weight * float(texelFetch(second, texel, 0).r);
      total += weight;
    }
  }
  return sum / total;
}

vec4 samplesAt(vec2 point, vec4 area) {
  vec4 samples = vec4(filtered(plane0, plane0, false, lumaGrid, LUMA_TAPS, point, area).x, 0.0, 0.0, 0.0);
#ifdef CHROMA
  samples.yz = filtered(plane1, plane2, true, chromaGrid, CHROMA_TAPS, point, area);
#endif
#ifdef ALPHA
  samples.w = filtered(plane3, plane3, false, alphaGrid, ivec2(alphaGrid.taps), point, area).x;
#endif
  return samples;
}
