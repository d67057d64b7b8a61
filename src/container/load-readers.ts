import type * as rareReaders from './rare-readers.js';

/** Gives the readers of all that is no plain MP4, of streams, and of film grain. */
export type LoadReaders = () => Promise<typeof rareReaders>;
