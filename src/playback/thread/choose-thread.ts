// Which thread runs a player's pipeline. A large clip goes to a worker when it first plays, and stays there.
import type { VideoSettings } from '../video/video-pipeline.js';

/** A smaller frame costs the page too little to be worth a thread and a second WebGL context. */
const MIN_PIXELS: number = 1280 * 720;
/** More would only compete for the same cores and the same GPU. */
export const MAX_WORKERS: number = 4;

export interface ThreadConditions extends Pick<VideoSettings, 'inspecting' | 'selection'> {
  inWorker: boolean;
  /** The clock is about to start, so a move drops no frame. */
  starting: boolean;
  pixels: number;
  /** A second thread can read the source at any place. */
  seekable: boolean;
  hdr: boolean;
  captured: boolean;
  /** A worker is paced by the paints of the document that started it. */
  inOwnDocument: boolean;
  /** The other players that play in workers. */
  workersPlaying: number;
  /** This browser's workers cannot draw, or this clip's worker has failed. */
  failed: boolean;
}

export interface ThreadChoice {
  /** `page-for-now`: it goes to a worker when it starts. */
  thread: 'page' | 'page-for-now' | 'worker';
  /** Why the page runs the pipeline, for as long as it does. */
  reason: string;
}

export function chooseThread(conditions: ThreadConditions): ThreadChoice {
  const { filters, frameType, withAlpha, other } = conditions.selection;
  const needsPage: [reason: string, applies: unknown][] = [
    ['worker failed', conditions.failed],
    // These need each frame's samples on the page, or run the page's own functions.
    ['inspector', conditions.inspecting || withAlpha || other],
    ['filters', filters],
    ['frame type', frameType !== 'primary'],
    ['HDR', conditions.hdr],
    ['capture', conditions.captured],
    ['stream', !conditions.seekable],
    ['other document', !conditions.inOwnDocument],
  ];
  const staysOnPage: typeof needsPage = [
    ['small clip', conditions.pixels < MIN_PIXELS],
    ['too many players', conditions.workersPlaying >= MAX_WORKERS],
  ];
  const [reason] = [...needsPage, ...(conditions.inWorker ? [] : staysOnPage)].find(([, applies]) => applies) ?? [];
  if (reason) return { thread: 'page', reason };
  const moves = conditions.inWorker || conditions.starting;
  return moves ? { thread: 'worker', reason: 'worker loading' } : { thread: 'page-for-now', reason: 'not started' };
}
