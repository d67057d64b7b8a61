// Plays the sound. While it sounds, the clock follows it, so picture and sound cannot drift apart.
import { Changes, delay, untilAborted } from '../../abort.js';
import type { SoundTrack, Warn } from '../../container/container.js';
import type { OpenMedia } from '../../container/media.js';
import { ApvError, messageOf } from '../../error.js';
import type { Clock } from '../timing/clock.js';
import { AudioOutput } from './audio-output.js';
import { mixingRate, SoundMixer } from './sound-mixer.js';
import { LOOK_AROUND, Stretcher } from './stretcher.js';

// All in seconds.
/** Sound is scheduled this far ahead, which outlasts a busy or throttled page. */
const SCHEDULE_AHEAD: number = 1.5;
/** Sound that is due later waits to come with the frames. Sooner, it gets requests of its own. */
const FETCH_AHEAD: number = 0.6;
/** From scheduling a block until the audio thread is sure to have it. */
const START_LEAD: number = 0.03;
/** A frame waits half a paint on average before it is drawn, so the clock runs that far ahead of the sound. */
const PICTURE_LEAD: number = 0.008;
/** Past this, the sound starts again where the picture is. */
const LOST_SYNC: number = 0.25;
/** A smaller difference from the clock is mostly noise in the device's timestamps, and is followed slowly. */
const JITTER: number = 0.008;
/** A start waits this long for sound, which otherwise joins later. */
const CUE_PATIENCE: number = 1;
/** After a packet that cannot be decoded, the sound tries again this much later. */
const RETRY_AFTER: number = 0.5;

/** One stretch of sound, from a start to a stop. */
interface Segment {
  controller: AbortController;
  from: number;
  rate: number;
  ready: boolean;
  /** The context's time at which `from` sounds. */
  startsAt?: number;
  /** The clock is already running, and the sound must meet it. */
  joining: boolean;
  nodes: Set<AudioBufferSourceNode>;
}

export class SoundRenderer {
  #output?: AudioOutput;
  #segment?: Segment;
  #tracks: readonly SoundTrack[] = [];
  #volume: number = 1;
  #preservesPitch: boolean = true;
  #warned: boolean = false;
  #quietUntil: number = 0;
  readonly #started: Changes = new Changes();

  constructor(
    private readonly media: OpenMedia,
    private readonly playable: readonly SoundTrack[],
    private readonly clock: Clock,
    private readonly onCued: () => void,
    private readonly warn: Warn,
  ) {}

  configure(tracks: readonly SoundTrack[], volume: number, preservesPitch: boolean): void {
    if (tracks.length !== this.#tracks.length || tracks.some((track, i) => track !== this.#tracks[i])) this.stop();
    this.#tracks = tracks;
    this.#volume = volume;
    this.#output?.gain.gain.setTargetAtTime(volume, this.#output.context.currentTime, 0.005);
    if (preservesPitch !== this.#preservesPitch && this.clock.rate !== 1) this.stop();
    this.#preservesPitch = preservesPitch;
  }

  /** Gets ready to sound from the stopped clock's time, up to `until`. Returns whether a start need wait no longer. */
  cue(until: () => number): boolean {
    const segment = (this.#segment ??= this.#begin(this.clock.now(), until, false));
    return segment.ready || segment.joining;
  }

  /** Starts what was cued, and returns the seconds until the clock should start. */
  start(): number {
    const segment = this.#segment;
    if (!segment?.ready || segment.joining) return 0;
    segment.startsAt = this.#output!.context.currentTime + START_LEAD;
    this.#started.notify();
    return segment.startsAt - this.#output!.heardTime - PICTURE_LEAD;
  }

  /** Called often while the clock runs. */
  follow(until: () => number): void {
    if (!this.#segment && performance.now() >= this.#quietUntil)
      this.#segment = this.#begin(this.clock.now(), until, true);
    const segment = this.#segment;
    if (segment?.startsAt === undefined) return;
    const elapsed = this.#output!.heardTime - segment.startsAt;
    if (elapsed <= 0) return;
    const error = segment.from + (elapsed + PICTURE_LEAD) * segment.rate - this.clock.now();
    if (Math.abs(error) > LOST_SYNC * Math.max(1, segment.rate)) this.stop();
    else this.clock.nudge(error * (Math.abs(error) > JITTER ? 0.5 : 0.1));
  }

  /** With `rest`, the sound does not join again for so many seconds. */
  stop(rest: number = 0): void {
    this.#quietUntil = performance.now() + rest * 1000;
    this.#segment?.controller.abort();
    for (const node of this.#segment?.nodes ?? []) {
      node.stop();
      node.disconnect();
    }
    this.#segment = undefined;
  }

  close(): void {
    this.stop();
    this.#output?.close();
    this.#output = undefined;
  }

  #begin(from: number, until: () => number, joining: boolean): Segment {
    const segment: Segment = {
      controller: new AbortController(),
      from,
      rate: this.clock.rate,
      ready: false,
      joining,
      nodes: new Set(),
    };
    const { signal } = segment.controller;
    const stopWaiting = (): void => {
      segment.joining ||= !segment.ready;
      this.onCued();
    };
    delay(CUE_PATIENCE * 1000, signal).then(stopWaiting, () => {});
    this.#play(segment, until).catch((cause: unknown) => {
      if (signal.aborted) return;
      if (!this.#warned)
        this.warn(
          new ApvError('corrupt', `The sound cannot be decoded, so the picture plays without it: ${messageOf(cause)}`, {
            cause,
          }),
        );
      this.#warned = true;
      stopWaiting();
      // What was scheduled plays out first.
      const retry = (): void =>
        segment.nodes.size > 0 || !this.clock.running
          ? void delay(100, signal).then(retry, () => {})
          : this.stop(RETRY_AFTER);
      retry();
    });
    return segment;
  }

  async #play(segment: Segment, until: () => number): Promise<void> {
    const { signal } = segment.controller;
    const output = (this.#output ??= new AudioOutput(mixingRate(this.playable)));
    const { context } = output;
    output.gain.gain.value = this.#volume;
    const surround = this.#tracks.length > 2 || this.#tracks.some(({ audio }) => audio.channels > 2);
    const format = { sampleRate: context.sampleRate, device: output.useSpeakers(surround) };
    const reader = new SoundMixer(this.media, this.#tracks, format, segment.from, signal);
    await Promise.all([reader.fill(segment.from + 0.2 * segment.rate), untilAborted(context.resume(), signal)]);
    while (!output.knowsLatency) await delay(5, signal);
    segment.ready = true;
    if (!segment.joining) this.onCued();
    while (segment.startsAt === undefined) {
      if (segment.joining && this.clock.running)
        segment.startsAt = output.heardTime + (segment.from - this.clock.now()) / segment.rate;
      else await (segment.joining ? delay(20, signal) : this.#started.next(signal));
    }

    const { sampleRate } = reader;
    const start = Math.round(segment.startsAt * sampleRate);
    const stretcher = new Stretcher(reader, segment.from, segment.rate, this.#preservesPitch);
    while (stretcher.sourceAt(0) < until() * sampleRate) {
      const when = (start + stretcher.produced) / sampleRate;
      const [ahead, needed] = [
        when - context.currentTime,
        stretcher.sourceAt(stretcher.blockSize) / sampleRate + LOOK_AROUND,
      ];
      if (ahead > SCHEDULE_AHEAD || (ahead > FETCH_AHEAD && !reader.isBuffered(needed))) {
        await delay(100, signal);
        continue;
      }
      await reader.fill(needed);
      signal.throwIfAborted();
      const length = Math.min(
        stretcher.blockSize,
        Math.ceil((until() * sampleRate - stretcher.sourceAt(0)) / segment.rate),
      );
      this.#schedule(
        segment,
        stretcher.nextBlock().map((plane) => plane.subarray(0, length)),
        sampleRate,
        when,
      );
    }
  }

  /** Of a block that is late, only the rest sounds, so that it stays in step. */
  #schedule(segment: Segment, planes: Float32Array<ArrayBuffer>[], sampleRate: number, when: number): void {
    const { context, gain } = this.#output!;
    const late = Math.max(0, context.currentTime - when);
    if (late * sampleRate >= planes[0].length) return;
    const buffer = context.createBuffer(planes.length, planes[0].length, sampleRate);
    planes.forEach((plane, channel) => buffer.copyToChannel(plane, channel));
    const node = new AudioBufferSourceNode(context, { buffer });
    node.connect(gain);
    node.onended = (): void => {
      segment.nodes.delete(node);
      node.disconnect();
    };
    segment.nodes.add(node);
    node.start(when + late, late);
  }
}
