// The parts of the player that the simulation runs. scripts/bundle-engine.ts bundles this file, with a fake renderer.
export { openInput } from '../../../src/container/open-media.ts';
export { MediaElement } from '../../../src/media/media-element.ts';
export { setMemoryBudget } from '../../../src/playback/buffer/memory-budget.ts';
export { RangeBuffer } from '../../../src/playback/buffer/range-buffer.ts';
export { readSpare } from '../../../src/playback/buffer/read-spare.ts';
export { DecoderSource } from '../../../src/playback/decoder-source.ts';
export { openClip } from '../../../src/playback/open-clip.ts';
export { PageOutput } from '../../../src/playback/output/page-output.ts';
export { Playback } from '../../../src/playback/playback.ts';
export { servePipeline } from '../../../src/playback/thread/pipeline-server.ts';
export { ThreadedPipeline } from '../../../src/playback/thread/threaded-pipeline.ts';
export { serveFetches } from '../../../src/source/http/fetcher.ts';
export { FetcherThread } from '../../../src/source/http/fetcher-thread.ts';
