// What every pixel needs. Both stages know it.
//
// A software renderer checks each read of a uniform anew, so there these are flat varyings, which take 13 of the 15
// vectors that every device has. A GPU reads the uniforms, as flat varyings are slow on Apple's.

// From a fragment's place to the view's source.
CONSTANT mat3 fragmentToSource;
CONSTANT vec4 wholeArea;
CONSTANT mat3x4 toSignal;
// How a plane's samples lie in the picture. It is no struct, as Adreno drops the precision of a struct's members.
CONSTANT mat3x4 lumaGrid;
CONSTANT mat3x4 chromaGrid;
