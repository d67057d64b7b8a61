// How a plane's samples lie in the picture, and the filter over them. Both stages know it.

struct Grid {
  vec2 pitch;    // samples to a coded pixel
  vec2 first;    // where sample 0 sits
  vec2 radius;   // of the tent, in samples
  vec2 groups;
  vec4 toTexture;  // from a sample's number to its texture coordinate: factor, then offset
};
