// apv-player/core: everything that needs no DOM. It runs in a page, a worker and Node.
export * from './common-api.js';
export { remux } from './export/remux/remux.js';
export { transcodeToProRes as transcode } from './export/prores/prores.js';
