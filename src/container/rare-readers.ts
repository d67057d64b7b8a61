// The readers that most clips do not need. The main entry loads them on demand, and `core` has them built in.
export * from '../source/in-order.js';
export { readMatroska } from './matroska/reader.js';
export { fragmentScans } from './mp4/fragment-scan.js';
export { findAccessUnit, hasOwnSize, isRawStream, readRawStream } from './raw/reader.js';
export { ScanAhead } from './index/scan-ahead.js';
export { GrainHistory } from './grain-history.js';
