// Audio contexts, shared by all players. There is one for each sample rate, so that blocks join without resampling.

const contexts: Map<number, { context: AudioContext; users: number }> = new Map();

export class AudioOutput {
  readonly context: AudioContext;
  readonly gain: GainNode;

  constructor(private readonly sampleRate: number) {
    const shared = contexts.get(sampleRate) ?? { context: new AudioContext({ sampleRate }), users: 0 };
    contexts.set(sampleRate, shared);
    shared.users++;
    this.context = shared.context;
    this.gain = this.context.createGain();
    this.gain.connect(this.context.destination);
  }

  /** The context's time that leaves the speakers now. */
  get heardTime(): number {
    const { context } = this;
    const { contextTime, performanceTime } = context.getOutputTimestamp();
    if (!contextTime || !performanceTime) return context.currentTime - (context.outputLatency || context.baseLatency);
    return Math.min(context.currentTime, contextTime + (performance.now() - performanceTime) / 1000);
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
