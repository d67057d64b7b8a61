// Audio contexts, shared by all players. There is one for each sample rate, so that blocks join without resampling.

import type { Speaker } from '../../container/sound/speakers.ts';
import { deviceSpeakers } from './downmix.ts';

const contexts: Map<number, { context: AudioContext; users: number }> = new Map();

function createContext(sampleRate: number): AudioContext {
  try {
    return new AudioContext({ sampleRate });
  } catch {
    // The browser does not take that rate.
    return new AudioContext();
  }
}

export class AudioOutput {
  readonly context: AudioContext;
  readonly gain: GainNode;

  constructor(private readonly sampleRate: number) {
    const shared = contexts.get(sampleRate) ?? { context: createContext(sampleRate), users: 0 };
    contexts.set(sampleRate, shared);
    shared.users++;
    this.context = shared.context;
    this.gain = this.context.createGain();
    this.gain.connect(this.context.destination);
  }

  /** The speakers to mix for. A device with more than two gets them only when a clip has them. */
  useSpeakers(surround: boolean): readonly Speaker[] {
    const { destination } = this.context;
    const device = deviceSpeakers(surround ? destination.maxChannelCount : 2);
    if (device.length > destination.channelCount && device.length <= destination.maxChannelCount)
      destination.channelCount = device.length;
    return device;
  }

  /** A context that has just started does not know its latency yet, and gives a zero for either time. */
  get #timestamp(): Required<AudioTimestamp> | undefined {
    const { contextTime, performanceTime } = this.context.getOutputTimestamp();
    return contextTime && performanceTime ? { contextTime, performanceTime } : undefined;
  }

  get knowsLatency(): boolean {
    return !!this.#timestamp;
  }

  /** The context's time that leaves the speakers now. */
  get heardTime(): number {
    const { currentTime, outputLatency, baseLatency } = this.context;
    const stamp = this.#timestamp;
    if (!stamp) return currentTime - (outputLatency || baseLatency);
    return Math.min(currentTime, stamp.contextTime + (performance.now() - stamp.performanceTime) / 1000);
  }

  close(): void {
    this.gain.disconnect();
    if (--contexts.get(this.sampleRate)!.users > 0) return;
    contexts.delete(this.sampleRate);
    void this.context.close().catch(() => {});
  }
}

/** Whether the page may make sound now. An <audio> element knows the browser's policy, and answers at once. */
export function maySound(): boolean {
  const probe = new Audio();
  probe.play().catch(() => {});
  const allowed = !probe.paused;
  probe.pause();
  return allowed;
}
