// Audio contexts, shared by all players, and the browser's permission to sound.

/** WebKit lets only the element or the context sound that was started in a gesture, so both are kept for good. */
const PERMITS_EACH: boolean = globalThis.navigator?.vendor === 'Apple Computer, Inc.';
/**
 * With PulseAudio, Firefox can deadlock when a context is first asked for its latency, most of all just after it has
 * started. So a context is asked only once it has settled, and is kept, as it remembers the answer.
 */
export const LATENCY_MAY_HANG: boolean = /Firefox/.test(globalThis.navigator?.userAgent);
const USUAL_RATE: number = 48000;

/** There is one for each sample rate, so that most sound needs no resampling. */
const contexts: Map<number, { context: AudioContext; users: number }> = new Map();
const stoppedAt: WeakMap<AudioContext, number> = new WeakMap();
let probe: HTMLAudioElement | undefined;
let ownsSession: boolean = false;

function createContext(sampleRate: number): AudioContext {
  try {
    return new AudioContext({ sampleRate });
  } catch {
    // The browser does not take that rate.
    return new AudioContext();
  }
}

/** The iPhone's silent switch mutes Web Audio, unless the page says that it plays media. A page's own choice stays. */
function updateSession(): void {
  const { audioSession } = navigator as { audioSession?: { type: string } };
  const inUse = [...contexts.values()].some(({ users }) => users > 0);
  if (!audioSession || inUse === ownsSession) return;
  const [before, after] = inUse ? ['auto', 'playback'] : ['playback', 'auto'];
  ownsSession = inUse && audioSession.type === before;
  if (audioSession.type === before) audioSession.type = after;
}

/** The context may have another rate. */
export function acquireContext(sampleRate: number): { context: AudioContext; release(): void } {
  const rate = PERMITS_EACH ? USUAL_RATE : sampleRate;
  const shared = contexts.get(rate) ?? { context: createContext(rate), users: 0 };
  const { context } = shared;
  context.onstatechange = (): void => void (context.state === 'running' || stoppedAt.set(context, context.currentTime));
  contexts.set(rate, shared);
  shared.users++;
  updateSession();
  const release = (): void => {
    if (--shared.users > 0) return;
    updateSession();
    const kept = PERMITS_EACH || LATENCY_MAY_HANG;
    if (!kept) contexts.delete(rate);
    (kept ? context.suspend() : context.close()).catch(() => {});
  };
  return { context, release };
}

/** The seconds since the context last started. */
export function runningTime(context: AudioContext): number {
  return context.currentTime - (stoppedAt.get(context) ?? 0);
}

/** Whether the page may make sound now. An <audio> element knows the browser's policy, and answers at once. */
export function maySound(): boolean {
  probe ??= new Audio();
  probe.play().catch(() => {});
  const allowed = !probe.paused;
  probe.pause();
  return allowed;
}

/** Called in what may be a gesture, so that sound can start after it has passed. */
export function keepPermission(): void {
  if (!PERMITS_EACH || contexts.get(USUAL_RATE)?.context.state === 'running' || !maySound()) return;
  const { context, release } = acquireContext(USUAL_RATE);
  context.resume().then(release, release);
}
