/** The built package: the sources need the build's virtual modules. */
export const core = (await import(new URL('../dist/core.js', import.meta.url).href)) as typeof import('../src/core.js');
