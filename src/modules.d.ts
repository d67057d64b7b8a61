// Modules that the build makes; see scripts/vite-plugins.ts.

declare module 'virtual:*-kernel' {
  const base64: string;
  export default base64;
}

declare module 'virtual:kernel' {
  const base64: string;
  export default base64;
}

declare module 'virtual:worker' {
  const source: string;
  export default source;
}

declare module 'virtual:playback-worker' {
  const source: string;
  export default source;
}

declare module 'virtual:fetcher-worker' {
  const source: string;
  export default source;
}

declare module '*.glsl' {
  const source: string;
  export default source;
}
