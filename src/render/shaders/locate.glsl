// From a point of the canvas to a point of the coded picture. sphere.ts has the same in TypeScript.

uniform vec4 projected;  // x, y, width and height of the whole sphere, or of the cube's first face

const float PI = 3.14159265359;

// Also narrows `area` to what the filter may read there.
vec2 locate(vec2 fragment, inout vec4 area) {
  vec3 d = fragmentToSource * vec3(fragment, 1.0);
#if defined(EQUIRECTANGULAR)
  vec2 angles = vec2(atan(d.x, -d.z) / (2.0 * PI), -atan(d.y, length(d.xz)) / PI);
  return projected.xy + projected.zw * clamp(0.5 + angles, 0.0, 0.999999);
#elif defined(CUBEMAP)
  vec3 size = abs(d);
  vec2 cell;
  vec2 onFace;
  if (size.x >= size.y && size.x >= size.z) {
    cell = vec2(d.x > 0.0 ? 0.0 : 1.0, 0.0);
    onFace = vec2(d.z / d.x, d.y / size.x);
  } else if (size.y >= size.z) {
    cell = d.y > 0.0 ? vec2(2.0, 0.0) : vec2(0.0, 1.0);
    onFace = vec2(d.x / size.y, d.z / d.y);
  } else {
    cell = vec2(d.z < 0.0 ? 1.0 : 2.0, 1.0);
    onFace = vec2(-d.x / d.z, d.y / size.z);
  }
  vec2 corner = projected.xy + cell * (area.zw - area.xy) / vec2(3.0, 2.0);
  area = vec4(corner, corner + projected.zw);
  return corner + projected.zw * clamp(0.5 + vec2(0.5, -0.5) * onFace, 0.00001, 0.99999);
#elif defined(HARD_EDGES)
  return floor(d.xy) + 0.5;
#else
  return d.xy;
#endif
}
