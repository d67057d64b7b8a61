// One player's way to the audio device, and the time that is being heard there.
import { type Speaker, speakersOf } from '../../container/sound/speakers.js';
import { acquireContext, LATENCY_MAY_HANG, runningTime } from './audio-contexts.js';
import { FIELD_CHANNELS, SoundField } from './sound-field.js';

// In seconds.
/** A timestamp that lags this much more than the stated latency is wrong. */
const MAX_EXTRA_LAG: number = 0.1;
/** A context's time runs fast at first, while the device's buffers fill. */
const SETTLING: number = 0.15;
/** A device that has given no timestamp after running for so long never will. */
const TIMESTAMP_TIMEOUT: number = 1;

export class AudioOutput {
  readonly context: AudioContext;
  /** The sound before the volume. */
  readonly input: GainNode;
  readonly #volume: GainNode;
  readonly #release: () => void;
  #taps: readonly AudioNode[] = [];
  #field?: SoundField;
  #heading: number = 0;

  constructor(
    sampleRate: number,
    private readonly onStateChange: () => void,
  ) {
    ({ context: this.context, release: this.#release } = acquireContext(sampleRate));
    this.input = this.context.createGain();
    this.#volume = this.context.createGain();
    this.input.connect(this.#volume);
    this.#volume.connect(this.context.destination);
    this.context.addEventListener('statechange', onStateChange);
  }

  /** The new node is connected, but has yet to be started. */
  createSource(planes: Float32Array<ArrayBuffer>[]): AudioBufferSourceNode {
    const { context } = this;
    const buffer = context.createBuffer(planes.length, planes[0].length, context.sampleRate);
    planes.forEach((plane, channel) => buffer.copyToChannel(plane, channel));
    const node = new AudioBufferSourceNode(context, { buffer });
    // No layout of speakers here has as many channels as a sound field.
    const isField = planes.length === FIELD_CHANNELS.length;
    node.connect(isField ? (this.#field ??= new SoundField(this.input, this.#heading)).input : this.input);
    return node;
  }

  setHeading(heading: number): void {
    if (heading !== this.#heading) this.#field?.turn(heading);
    this.#heading = heading;
  }

  /** While it sounds, a step would click. */
  setVolume(volume: number, sounding: boolean): void {
    const { gain } = this.#volume;
    gain.cancelScheduledValues(0);
    if (sounding) gain.setTargetAtTime(volume, this.context.currentTime, 0.005);
    else gain.value = volume;
  }

  /** These get the sound too, whatever the volume. */
  setTaps(nodes: readonly AudioNode[]): void {
    const taps = nodes.filter(({ context }) => context === this.context);
    for (const tap of this.#taps) if (!taps.includes(tap)) this.input.disconnect(tap);
    for (const tap of taps) if (!this.#taps.includes(tap)) this.input.connect(tap);
    this.#taps = taps;
  }

  /** The speakers to mix for, in Web Audio's order. A device with more than two gets them only when a clip has them. */
  useSpeakers(surround: boolean): readonly Speaker[] {
    const { destination } = this.context;
    const most = surround ? destination.maxChannelCount : 2;
    const channels = most >= 8 ? 8 : most >= 6 ? 6 : 2;
    if (channels > destination.channelCount && channels <= destination.maxChannelCount)
      destination.channelCount = channels;
    return speakersOf(channels);
  }

  /** A context that has just started does not know its latency yet, and gives a zero for either time. */
  get #timestamp(): Required<AudioTimestamp> | undefined {
    const { contextTime, performanceTime } = this.context.getOutputTimestamp();
    return contextTime && performanceTime ? { contextTime, performanceTime } : undefined;
  }

  get #latency(): number {
    return this.context.outputLatency || this.context.baseLatency || 0;
  }

  /**
   * By how much the speakers lag behind the context's time, by its timestamp. That is the finer measure, but counts only
   * where it agrees with the stated latency: Firefox's leaves that out, and WebKit's can be off by any amount.
   * WebKitGTK's lies in the future, at first by so little that it would pass for a latency.
   */
  get #lag(): number | undefined {
    const stamp = this.#timestamp;
    if (!stamp) return undefined;
    const age = (performance.now() - stamp.performanceTime) / 1000;
    if (age < 0) return undefined;
    const lag = this.context.currentTime - stamp.contextTime - age;
    return lag >= this.#latency / 2 && lag <= this.#latency + MAX_EXTRA_LAG ? lag : undefined;
  }

  get knowsLatency(): boolean {
    const running = runningTime(this.context);
    if (LATENCY_MAY_HANG && running <= SETTLING) return false;
    return this.#lag !== undefined || running > (this.#timestamp ? SETTLING : TIMESTAMP_TIMEOUT);
  }

  /** The context's time that leaves the speakers now. */
  get heardTime(): number {
    return this.context.currentTime - (this.#lag ?? this.#latency);
  }

  close(): void {
    this.context.removeEventListener('statechange', this.onStateChange);
    this.input.disconnect();
    this.#volume.disconnect();
    this.#release();
  }
}
