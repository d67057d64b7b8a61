// Playing and seeking behind a link with latency and a shared bandwidth, over HTTP/1.1.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beeps } from '../test/support/files/clips.js';
import { rawStream } from '../test/support/files/encoder.js';
import { encodeSound, wrapWithFfmpeg } from '../test/support/ffmpeg.js';
import { codedTrack, mp4, videoTrack } from '../test/support/files/mp4.js';
import type { Clip } from './clips.js';
import type { Viewing } from './page.js';
import { report, type Rig } from './rig.js';
import { runUndriven } from './undriven.js';

export const SECONDS: number = 60;
export const FPS: number = 30;
export const WATCHED: number = 12;
export const FAR_FRAME: number = 1700;
/** Mbit/s, for the seeks. */
const FAST: number = 200;
const FRAGMENTS = { movflags: 'empty_moov+default_base_moof', frag_duration: 500000 };
const UNCUED: string = 'Matroska without cues';
const UNLISTED: string = 'fragments without an index';

/** The extension, and the muxer's options. */
const WRAPPERS: Readonly<Record<string, [string, object?] | undefined>> = {
  MP4: ['mp4'],
  MOV: ['mov'],
  'fragmented MP4': ['mp4', FRAGMENTS],
  Matroska: ['mkv'],
  raw: undefined,
  [UNCUED]: ['mkv', { live: 1 }],
  [UNLISTED]: ['mp4', { ...FRAGMENTS, movflags: `${FRAGMENTS.movflags}+skip_trailer` }],
};

export function describeViewing({ start, played, stalls, silences, shown, widest, limited }: Viewing): string {
  const sound = `${silences} breaks in the sound`;
  return `start ${start.toFixed(1)} s, ${played.toFixed(1)} s played, ${stalls} stalls, ${sound}, ${shown.toFixed(1)} fps, widest step ${widest}${limited ? ', limited by the link' : ''}`;
}

class Trial {
  /** In Mbit/s. */
  readonly rate: number;

  constructor(
    private readonly rig: Rig,
    readonly name: string,
    private readonly bytes: Buffer,
    /** Of the frames that it repeats. */
    private readonly sizes: number[],
  ) {
    this.rate = (8 * bytes.length) / SECONDS / 1e6;
  }

  async #run<T>(mbits: number, latency: number, call: (url: string) => string): Promise<[T, number]> {
    const { url, log } = this.rig.server.add(this.bytes, `link=${mbits},${latency}`);
    const result = await runUndriven<T>(this.rig, call(JSON.stringify(url)));
    this.rig.server.clips.clear();
    return [result, log.bytes];
  }

  async #watch(mbits: number, latency: number, change?: number): Promise<Viewing> {
    const changed = change && `link=${change},${latency}`;
    const call = (url: string): string => `watch(${url}, ${WATCHED}, ${JSON.stringify(changed)})`;
    return (await this.#run<Viewing>(mbits, latency, call))[0];
  }

  async fastLink(latency: number): Promise<void> {
    const viewing = await this.#watch(1.3 * this.rate, latency);
    const measure = `${this.name}, 1.3 times its rate, ${latency} ms: frames shown`;
    report(measure, viewing.shown / FPS, ['at least', 0.98], describeViewing(viewing));
  }

  async slowLink(share: number, latency: number, from: number = share): Promise<void> {
    const viewing = await this.#watch(from * this.rate, latency, from === share ? undefined : share * this.rate);
    const link = from === share ? `${share} of its rate` : `3 s after ${from} became ${share}`;
    const goal = latency === 40 ? 0.7 : undefined;
    const mean = (sizes: number[]): number => sizes.reduce((sum, size) => sum + size, 0) / sizes.length;
    const weight = mean(viewing.frames.map((index) => this.sizes[index % this.sizes.length])) / mean(this.sizes);
    const use = (weight * viewing.shown) / FPS / share;
    report(
      `${this.name}, ${link}, ${latency} ms: link used`,
      use,
      goal && ['at least', goal],
      describeViewing(viewing),
    );
  }

  /** With `hops`, the goal is a quarter of the round trips that one scan takes. */
  async farSeek(latency: number, hops?: number): Promise<void> {
    const [milliseconds, bytes] = await this.#run<number>(FAST, latency, (url) => `farSeek(${url}, ${FAR_FRAME})`);
    const frameTime = (1000 * this.rate) / FPS / FAST;
    const detail = `${(milliseconds / 1000).toFixed(2)} s, ${(bytes / 1e6).toFixed(1)} MB`;
    const measure = `${this.name}, a far seek, ${latency} ms: round trips`;
    report(measure, (milliseconds - frameTime) / latency, ['at most', hops ? Math.round(hops / 4) : 25], detail);
  }
}

/** The clip with sound in each container, as a file in the rig's folder that lasts until the next. `only` picks by name. */
export function* wrappedClips(rig: Rig, clip: Clip, only?: string[]): Generator<[name: string, file: string]> {
  const frames = Array.from({ length: SECONDS * FPS }, (_, i) => clip.frames[i % clip.frames.length]);
  const source = join(rig.folder, 'source.mp4');
  writeFileSync(
    source,
    mp4([videoTrack(frames, clip.width, clip.height), codedTrack(encodeSound('aac', beeps(SECONDS)))]),
  );
  for (const [name, wrapper] of Object.entries(WRAPPERS)) {
    if (only && !only.includes(name)) continue;
    const file = `wrapped.${wrapper?.[0] ?? 'apv'}`;
    const path = join(rig.folder, file);
    if (wrapper) wrapWithFfmpeg(source, path, wrapper[1]);
    else writeFileSync(path, rawStream(frames));
    yield [name, file];
    rmSync(path);
  }
}

export async function overNetworks(rig: Rig, clip: Clip, only?: string[]): Promise<void> {
  for (const [name, file] of wrappedClips(rig, clip, only)) {
    const sizes = clip.frames.map(({ length }) => length);
    const trial = new Trial(rig, name, readFileSync(join(rig.folder, file)), sizes);
    if (name === 'MP4') console.log(`${clip.name}, ${SECONDS} s at ${trial.rate.toFixed(0)} Mbit/s`);
    const hops = { raw: FAR_FRAME, [UNCUED]: FAR_FRAME, [UNLISTED]: Math.ceil((2 * FAR_FRAME) / FPS) }[name];
    await trial.fastLink(40);
    await trial.farSeek(40, hops);
    if (hops) continue;
    for (const share of [0.28, 0.05]) await trial.slowLink(share, 40);
    if (name === 'MP4')
      for (const [from, to] of [
        [0.56, 0.28],
        [0.28, 0.56],
      ])
        await trial.slowLink(to, 40, from);
    if (name === 'MOV') continue;
    await trial.fastLink(150);
    await trial.slowLink(0.28, 150);
  }
}
