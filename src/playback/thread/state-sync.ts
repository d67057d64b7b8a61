// Keeps the playback worker's copy of the page's state up to date.
import type { Lut } from '../../color/lut.js';
import { indexAfter } from '../../container/replica.js';
import { SampleTable } from '../../container/sample-table.js';
import type { Supply } from '../buffer/clip-buffer.js';
import type { ClockState } from '../timing/clock.js';
import type { PipelineListener, PipelineSetup } from '../video/video-pipeline.js';
import type { PageState, ToWorkerPipeline } from './messages.js';

/** The sound corrects the clock at every frame. Less than this many seconds is not worth a message. */
const CLOCK_TOLERANCE: number = 0.002;
/** In milliseconds. The clock goes again anyway, as a worker that was busy when it came has set its own copy late. */
const CLOCK_REFRESH: number = 500;

function differs<T extends object>(now: T, sent: T | undefined): boolean {
  return !sent || (Object.keys(now) as (keyof T)[]).some((name) => now[name] !== sent[name]);
}

/** Returns a function that posts what has changed. */
export function syncState(
  page: PipelineSetup,
  listener: PipelineListener,
  post: (message: ToWorkerPipeline) => void,
): () => void {
  const { media, output, settings } = page;
  const sent: {
    samples?: SampleTable;
    count?: number;
    done?: boolean;
    supply?: Supply;
    lut?: Lut;
    state?: PageState;
    clock?: ClockState;
    clockAt?: number;
  } = {};
  return (): void => {
    if (media.samples !== sent.samples) {
      sent.samples = media.samples;
      sent.count = 0;
    }
    if (media.frameCount !== sent.count || media.isIndexed !== sent.done)
      post({ type: 'index', part: indexAfter(media, sent.count ?? 0) });
    sent.count = media.frameCount;
    sent.done = media.isIndexed;
    const { supply } = page.buffer;
    if (supply && supply !== sent.supply) post({ type: 'supply', supply: (sent.supply = supply) });

    if (output.lut !== sent.lut) post({ type: 'lut', lut: (sent.lut = output.lut) });
    const { box, inView, wideGamut, hidden } = output.viewport;
    const view = { box, inView, wideGamut, hidden, viewpoint: output.viewpoint, overrides: output.overrides };
    const { rate, loop, range, skipping, fullQuality } = settings;
    const { forcedRate } = media.timeline;
    const { filmGrain } = settings.selection;
    const state = { ...view, rate, loop, range, skipping, fullQuality, forcedRate, filmGrain, ...listener.share };
    if (differs(state, sent.state)) post({ type: 'state', state: (sent.state = state) });

    const clock = page.clock.state;
    const time = sent.clock && Math.abs(clock.time - sent.clock.time) < CLOCK_TOLERANCE ? sent.clock.time : clock.time;
    if (!differs({ ...clock, time }, sent.clock) && performance.now() - sent.clockAt! < CLOCK_REFRESH) return;
    sent.clockAt = performance.now();
    post({ type: 'clock', clock: (sent.clock = clock) });
  };
}
