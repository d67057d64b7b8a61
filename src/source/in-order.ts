// The sources that arrive in order, which most clips do not need. The main entry loads them on demand.
export { HttpFeed } from './http/http-feed.js';
export { feedOf, SequentialSource } from './sequential-source.js';
