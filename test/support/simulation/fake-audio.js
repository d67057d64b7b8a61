// An AudioContext that makes no sound. It keeps what was scheduled, and runs by `performance.now()`.

/** Tests may change these. `speed` is the device's clock over the page's, and `stamp` may spoil its timestamps. */
export const device = {};

export function resetDevice(changes) {
  Object.assign(device, { speed: 1, latency: 0.04, stamp: (stamp) => stamp, contexts: [] }, changes);
}

class FakeNode {
  constructor(context) {
    this.context = context;
  }

  connect(target) {
    this.target ??= target;
  }

  disconnect() {}
}

class FakeGain extends FakeNode {
  #steps = [[0, 1]];
  gain = Object.defineProperty(
    { cancelScheduledValues() {}, setTargetAtTime: (value, time) => this.#steps.push([time, value]) },
    'value',
    {
      set: (value) => {
        this.#steps.push([this.context.currentTime, value]);
      },
    },
  );

  gainAt(time) {
    return this.#steps.findLast(([from]) => from <= time)[1] * (this.target.gainAt?.(time) ?? 1);
  }
}

class FakeSource extends FakeNode {
  constructor(context, { buffer }) {
    super(context);
    this.buffer = buffer;
  }

  start(when = this.context.currentTime, offset = 0) {
    Object.assign(this, { from: when, origin: when - offset, to: when - offset + this.buffer.duration });
    this.context.sources.push(this);
    if (device.speed > 0)
      setTimeout(() => this.onended?.(), (1000 * (this.to - this.context.currentTime)) / device.speed);
  }

  stop() {
    this.to = Math.min(this.to, this.context.currentTime);
  }
}

class FakeContext extends EventTarget {
  state = 'suspended';
  sources = [];
  destination = { channelCount: 2, maxChannelCount: 2 };
  outputLatency = device.latency;
  /** Each time that it started: its own time then, and the page's. */
  #runs = [];
  #time = 0;

  constructor({ sampleRate = 48000 } = {}) {
    super();
    this.sampleRate = sampleRate;
    device.contexts.push(this);
  }

  get #exactTime() {
    const run = this.state === 'running' && this.#runs.at(-1);
    return run ? run.time + (device.speed * (performance.now() - run.at)) / 1000 : this.#time;
  }

  get currentTime() {
    return (128 * Math.floor((this.#exactTime * this.sampleRate) / 128)) / this.sampleRate;
  }

  /** The page's time at which this time of the context leaves the speakers. */
  heardAt(time) {
    const run = this.#runs.findLast((each) => each.time <= time);
    return run.at + 1000 * ((time - run.time) / device.speed + this.outputLatency);
  }

  getOutputTimestamp() {
    const contextTime = Math.max(0, this.#exactTime - this.outputLatency);
    return device.stamp({ contextTime, performanceTime: performance.now() });
  }

  become(state) {
    if (state === this.state) return;
    this.#time = this.#exactTime;
    this.state = state;
    // A device that stands still counts as settled.
    if (state === 'running' && device.speed === 0) this.#time += 2;
    if (state === 'running') this.#runs.push({ time: this.#time, at: performance.now() });
    this.onstatechange?.();
    this.dispatchEvent(new Event('statechange'));
  }

  resume = async () => this.become('running');
  suspend = async () => this.become('suspended');
  close = async () => this.become('closed');
  createGain = () => new FakeGain(this);

  createBuffer(channels, length, rate) {
    const planes = [];
    return { planes, duration: length / rate, copyToChannel: (plane, channel) => (planes[channel] = plane.slice()) };
  }

  /** One channel of what sounds between two of its times. */
  render(channel, from, to) {
    const sampleAt = (time) => Math.round((time - from) * this.sampleRate);
    const samples = new Float32Array(sampleAt(to));
    for (const source of this.sources) {
      const plane = source.buffer.planes[channel];
      const origin = sampleAt(source.origin);
      const gain = source.target.gainAt(source.from);
      const end = Math.min(sampleAt(source.to), origin + plane.length, samples.length);
      for (let i = Math.max(0, sampleAt(source.from)); i < end; i++) samples[i] += gain * plane[i - origin];
    }
    return samples;
  }
}

export function installFakeAudio() {
  Object.assign(globalThis, { AudioContext: FakeContext, AudioBufferSourceNode: FakeSource });
}

/** Each beep's start and length in seconds, its level and its pitch. */
export function findBeeps(samples, rate) {
  const beeps = [];
  samples.forEach((sample, i) => {
    if (Math.abs(sample) < 0.05) return;
    if (!(i - beeps.at(-1)?.last < 0.02 * rate)) beeps.push({ first: i, level: 0 });
    Object.assign(beeps.at(-1), { last: i, level: Math.max(beeps.at(-1).level, Math.abs(sample)) });
  });
  return beeps.map(({ first, last, level }) => {
    const crossings = [];
    for (let i = first + 1; i < last; i++) if (samples[i - 1] < 0 && samples[i] >= 0) crossings.push(i);
    const pitch = (rate * (crossings.length - 1)) / (crossings.at(-1) - crossings[0]);
    return { start: first / rate, length: (last - first) / rate, level, pitch };
  });
}
