// Plays the sound, and loads only for a clip that has some. While it sounds, the clock follows it, so picture and sound cannot drift apart.
import { Changes, delay, untilAborted } from '../../base/abort.js';
import type { SoundTrack, Warn } from '../../container/container.js';
import type { OpenMedia } from '../../container/media.js';
import { mixingRate } from '../../container/sound/choice.js';
import { ApvError, messageOf } from '../../base/error.js';
import type { Span } from '../../base/spans.js';
import type { Clock } from '../timing/clock.js';
import { AudioOutput } from './audio-output.js';
import { ClockFollower } from './clock-follower.js';
import { FIELD_CHANNELS } from './sound-field.js';
import type { ChannelChoice, MixFormat } from './sound-mixer.js';
import { readExcerpt, SoundSource } from './sound-source.js';

// All in seconds.
/** Sound is scheduled this far ahead, which outlasts a busy or throttled page. */
const SCHEDULE_AHEAD: number = 1.5;
/** Sound that is due later waits to come with the frames. Sooner, it gets requests of its own. */
const FETCH_AHEAD: number = 0.6;
/** So much is decoded before a start. */
const PREPARED: number = 0.2;
/** From scheduling a block until the audio thread is sure to have it. */
const START_LEAD: number = 0.03;
/** A frame waits half a paint on average before it is drawn, so the clock runs that far ahead of the sound. */
const PICTURE_LEAD: number = 0.008;
/** No device takes longer than this, so a reading that says so is wrong. */
const MAX_LATENCY: number = 0.5;
/** Once the frames are here, a start waits this long for sound, which otherwise joins later. */
const CUE_TIMEOUT: number = 1;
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
  timeout?: Promise<void>;
  nodes: Set<AudioBufferSourceNode>;
  follower: ClockFollower;
}

export interface SoundSettings {
  volume: number;
  muted: boolean;
  preservesPitch: boolean;
  channels?: ChannelChoice;
  /** Where the 360 view looks, in degrees to the right. Ambisonic sound follows it. */
  heading?: number;
  /** These nodes get the sound too, whatever the volume. */
  soundTaps: readonly AudioNode[];
}

export interface SoundRendererListener {
  /** A start need wait no longer. */
  onCued(): void;
  /** The system has taken the device, as for a phone call. */
  onInterrupted(): void;
  warn: Warn;
}

export class SoundRenderer {
  #output?: AudioOutput;
  #segment?: Segment;
  #excerpt?: AbortController;
  #tracks: readonly SoundTrack[] = [];
  #settings: SoundSettings = { volume: 1, muted: false, preservesPitch: true, soundTaps: [] };
  #warned: boolean = false;
  #quietUntil: number = 0;
  readonly #started: Changes = new Changes();

  constructor(
    private readonly media: OpenMedia,
    private readonly playable: readonly SoundTrack[],
    private readonly clock: Clock,
    private readonly listener: SoundRendererListener,
  ) {}

  configure(tracks: readonly SoundTrack[], settings: Readonly<SoundSettings>): void {
    if (tracks.length !== this.#tracks.length || tracks.some((track, i) => track !== this.#tracks[i])) this.stop();
    this.#tracks = tracks;
    if (settings.preservesPitch !== this.#settings.preservesPitch && this.clock.rate !== 1) this.stop();
    if (settings.channels !== this.#settings.channels) this.stop();
    this.#settings = { ...settings };
    this.#applySettings();
  }

  #applySettings(): void {
    const { muted, volume, soundTaps } = this.#settings;
    this.#output?.setVolume(muted ? 0 : volume, this.#segment?.startsAt !== undefined);
    this.#output?.setTaps(soundTaps);
    this.#output?.setHeading(this.#settings.heading ?? 0);
  }

  /** A device that was merely suspended is started again, and the picture does not wait for it. */
  #onDeviceChange(): void {
    const state: string | undefined = this.#output?.context.state;
    if (state === 'running' || this.#segment?.startsAt === undefined) return;
    this.stop();
    if (state === 'interrupted') this.listener.onInterrupted();
  }

  /** Gets ready to sound from the stopped clock's time, up to `until`. Returns whether a start need wait no longer. */
  cue(until: () => number, buffering: boolean): boolean {
    const segment = (this.#segment ??= this.#begin(this.clock.now(), until, false));
    if (!buffering)
      segment.timeout ??= delay(CUE_TIMEOUT * 1000, segment.controller.signal).then(
        () => this.#stopWaiting(segment),
        () => {},
      );
    return segment.ready || segment.joining;
  }

  #stopWaiting(segment: Segment): void {
    segment.joining ||= !segment.ready;
    this.listener.onCued();
  }

  /** Starts what was cued, and returns the seconds until the clock should start. */
  start(): number {
    const segment = this.#segment;
    if (!segment?.ready || segment.joining) return 0;
    segment.startsAt = this.#output!.context.currentTime + START_LEAD;
    this.#started.notify();
    return Math.min(MAX_LATENCY, segment.startsAt - this.#output!.heardTime - PICTURE_LEAD);
  }

  /** Called often while the clock runs. */
  follow(until: () => number): void {
    if (!this.#segment && performance.now() >= this.#quietUntil)
      this.#segment = this.#begin(this.clock.now(), until, true);
    const segment = this.#segment;
    if (segment?.startsAt === undefined) return;
    const { heardTime, context } = this.#output!;
    const elapsed = heardTime - segment.startsAt;
    if (
      elapsed > 0 &&
      !segment.follower.follow(segment.from + (elapsed + PICTURE_LEAD) * segment.rate, context.currentTime)
    )
      this.stop();
  }

  /** With `rest`, the sound does not join again for this many seconds. */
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
    this.#excerpt?.abort();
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
      follower: new ClockFollower(this.clock),
    };
    const { signal } = segment.controller;
    this.#play(segment, until).catch((cause: unknown) => {
      if (signal.aborted) return;
      // The picture's reads meet the same failure of the network, and report it.
      if (!this.#warned && !(cause instanceof ApvError && cause.code === 'network')) {
        const message = `The audio cannot be decoded, so the picture plays without it: ${messageOf(cause)}`;
        this.listener.warn(new ApvError('corrupt', message, { cause }));
        this.#warned = true;
      }
      this.#stopWaiting(segment);
      // What was scheduled plays out first.
      const retry = (): void =>
        segment.nodes.size > 0 || !this.clock.running
          ? void delay(100, signal).then(retry, () => {})
          : this.stop(RETRY_AFTER);
      retry();
    });
    return segment;
  }

  #open(): [AudioOutput, MixFormat] {
    const output = (this.#output ??= new AudioOutput(mixingRate(this.playable), () => this.#onDeviceChange()));
    this.#applySettings();
    const surround = this.#tracks.length > 2 || this.#tracks.some(({ audio }) => audio.channels > 2);
    return [
      output,
      {
        sampleRate: output.context.sampleRate,
        device: this.#tracks.some(({ audio }) => audio.speakers?.includes('W'))
          ? FIELD_CHANNELS
          : output.useSpeakers(surround),
        channels: this.#settings.channels,
      },
    ];
  }

  /** Plays these seconds of the clip once, apart from the clock. If that cannot be done soon, it is not done. */
  async playExcerpt(span: Span): Promise<void> {
    this.#excerpt?.abort();
    const excerpt = (this.#excerpt = new AbortController());
    const { signal } = excerpt;
    setTimeout(() => excerpt.abort(), CUE_TIMEOUT * 1000);
    const [output, format] = this.#open();
    await untilAborted(output.context.resume(), signal);
    const planes = await untilAborted(readExcerpt(this.media, this.#tracks, format, span, signal), signal);
    output.createSource(planes).start();
    excerpt.abort();
  }

  async #play(segment: Segment, until: () => number): Promise<void> {
    const { signal } = segment.controller;
    const [output, format] = this.#open();
    const { context } = output;
    const course = { from: segment.from, rate: segment.rate, preservesPitch: this.#settings.preservesPitch };
    await untilAborted(context.resume(), signal);
    const source = new SoundSource(this.media, this.#tracks, format, course, signal);
    // A start that waits for the network has the time to decode more.
    await source.prepare(segment.timeout || segment.joining ? PREPARED : FETCH_AHEAD);
    while (!output.knowsLatency) await delay(5, signal);
    segment.ready = true;
    if (!segment.joining) this.listener.onCued();
    while (segment.startsAt === undefined) {
      if (segment.joining && this.clock.running)
        segment.startsAt = output.heardTime + (segment.from - this.clock.now()) / segment.rate;
      else await (segment.joining ? delay(20, signal) : this.#started.next(signal));
    }

    const start = Math.round(segment.startsAt * context.sampleRate) / context.sampleRate;
    while (source.position < until()) {
      const when = start + source.produced;
      const ahead = when - context.currentTime;
      if (ahead > SCHEDULE_AHEAD || (ahead > FETCH_AHEAD && !source.isBuffered)) await delay(100, signal);
      else this.#schedule(segment, await untilAborted(source.nextBlock(until), signal), when);
    }
  }

  /** Of a block that is late, only the rest sounds, so that it stays in step. */
  #schedule(segment: Segment, planes: Float32Array<ArrayBuffer>[], when: number): void {
    const { context } = this.#output!;
    const { sampleRate } = context;
    const late = Math.max(0, context.currentTime - when);
    if (late * sampleRate >= planes[0].length || segment.controller.signal.aborted) return;
    const node = this.#output!.createSource(planes);
    node.onended = (): void => {
      segment.nodes.delete(node);
      node.disconnect();
    };
    segment.nodes.add(node);
    node.start(when + late, late);
  }
}
