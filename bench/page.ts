// The benchmark's half in the browser. It uses the package as any page would, and watches the workers' messages.
import { ApvPlayer, createDecoder, type DecodeOptions, type Decoder, openMedia, type Packet } from 'apv-player';
import type { ToWorker } from '../src/decoder/job.js';
import { median, timeDecoding } from '../src/viewer/benchmark/throughput.js';

const clips: Map<string, Packet[]> = new Map();
const decoders: Map<number, Decoder> = new Map();
let otherDecoder: Decoder | undefined;
let onJob: (() => void) | undefined;
let player: ApvPlayer;

const post = Worker.prototype.postMessage as (this: Worker, message: ToWorker, transfer: Transferable[]) => void;
Worker.prototype.postMessage = function (this: Worker, message: ToWorker, transfer: Transferable[]): void {
  if (message.type === 'job') onJob?.();
  post.call(this, message, transfer);
} as typeof Worker.prototype.postMessage;

const sleep = (milliseconds: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, milliseconds));
const paint = (): Promise<number> => new Promise(requestAnimationFrame);
const next = (type: string): Promise<Event> =>
  new Promise((resolve) => player.addEventListener(type, resolve, { once: true }));

async function packetsOf(url: string): Promise<Packet[]> {
  if (!clips.has(url)) {
    const media = await openMedia(url);
    const packets: Packet[] = [];
    for await (const packet of media.packets()) packets.push(packet);
    media.close();
    clips.set(url, packets);
  }
  return clips.get(url)!;
}

/** The round before may have had another size, and the decoder lets go of buffers that are out of use. */
const timeSteadily: typeof timeDecoding = async (decoder, packets, count, overlap, options) => {
  await timeDecoding(decoder, packets, overlap + 1, overlap, options);
  return timeDecoding(decoder, packets, count, overlap, options);
};

/** Milliseconds a frame. */
export async function decode(
  url: string,
  workers: number,
  count: number,
  overlap: number,
  options?: DecodeOptions,
): Promise<number> {
  if (crossOriginIsolated) throw new Error('The page must not be isolated.');
  if (!decoders.has(workers)) decoders.set(workers, await createDecoder({ workers }));
  return timeSteadily(decoders.get(workers)!, await packetsOf(url), count, overlap, options);
}

/** The same on one worker of another build of the package. */
export async function decodeWith(entry: string, url: string, count: number, overlap: number): Promise<number> {
  otherDecoder ??= await (
    (await import(/* @vite-ignore */ entry)) as { createDecoder: typeof createDecoder }
  ).createDecoder({ workers: 1 });
  return timeSteadily(otherDecoder, await packetsOf(url), count, overlap);
}

export async function getsGrain(url: string): Promise<boolean> {
  const decoder = await createDecoder({ workers: 1 });
  const frame = await decoder.decode((await packetsOf(url))[0], { filmGrain: true });
  frame.close();
  decoder.close();
  return frame.filmGrain;
}

/** A 640x360 picture, showing the URL or else the file that was given to the page's input. */
export async function mount(
  url: string | undefined,
  attributes: Record<string, string> = {},
  budget?: number,
): Promise<void> {
  if (budget) ApvPlayer.memoryBudget = budget;
  player?.remove();
  player = document.createElement('apv-player');
  const size = 'inspect' in attributes ? { width: '988', height: '426' } : { width: '640', height: '360' };
  for (const [name, value] of Object.entries({ ...size, muted: '', ...attributes })) player.setAttribute(name, value);
  if (url) player.src = url;
  else player.srcObject = document.querySelector('input')!.files![0];
  document.body.append(player);
  await player.seekToFrame(0);
  await sleep(300);
}

export interface Playback {
  frames: number;
  shown: number;
  /** Shown before the next one was due. */
  onTime: number;
  seconds: number;
  /** The narrowest frame that was decoded. */
  width: number;
}

/** Plays from the start to the end. Lateness is by the wall clock, from the first frame that playing shows. */
export async function play(): Promise<Playback> {
  await player.seekToFrame(0);
  const seen: { at: number; time: number; width: number }[] = [];
  let handle = 0;
  const watch = (): void => {
    handle = player.requestVideoFrameCallback((at, { mediaTime, width }) => {
      seen.push({ at: at / 1000, time: mediaTime, width });
      watch();
    });
  };
  watch();
  const start = performance.now();
  await Promise.all([next('ended'), player.play()]);
  const seconds = (performance.now() - start) / 1000;
  player.cancelVideoFrameCallback(handle);
  const origin = Math.min(...seen.slice(0, 10).map(({ at, time }) => at - time));
  const onTime = seen.filter(({ at, time }) => at - time - origin < 1 / player.frameRate).length;
  // Frame 0 was on screen before playing began.
  return {
    frames: player.frameCount - 1,
    shown: seen.length,
    onTime,
    seconds,
    width: Math.min(...seen.map(({ width }) => width)),
  };
}

/** Waits until the GPU has drawn, by reading a pixel back. */
function finishDrawing(): void {
  const gl = player.shadowRoot!.querySelector<HTMLCanvasElement>('[part=picture]')!.getContext('webgl2')!;
  gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
}

async function timeUntilDrawn(action: () => Promise<void>): Promise<number> {
  await sleep(250);
  await paint();
  const start = performance.now();
  await action();
  finishDrawing();
  return performance.now() - start;
}

/** Medians, in milliseconds. A step needs no decoding, so it serves as the time of one upload and drawing. */
export async function seeks(
  rounds: number,
): Promise<{ seek: number; decode: number; draw: number; jobsInSteps: number }> {
  const media = await openMedia(player.srcObject!);
  const decoder = await createDecoder();
  const times = { seek: [] as number[], decode: [] as number[], draw: [] as number[] };
  let jobsInSteps = 0;
  for (let round = 0; round < rounds; round++) {
    const frame = 10 + ((round * 97) % (player.frameCount - 20));
    times.seek.push(await timeUntilDrawn(() => player.seekToFrame(frame)));
    const step = async (count: number): Promise<void> => {
      const target = player.currentFrame + count;
      onJob = (): void => void (jobsInSteps += Number(player.currentFrame !== target));
      const done = player.stepFrames(count);
      // Only microtasks run here, in which no worker can answer.
      for (let turn = 0; turn < 8; turn++) await undefined;
      jobsInSteps += Number(player.currentFrame !== target);
      await done;
      onJob = undefined;
    };
    times.draw.push(await timeUntilDrawn(() => step(round % 2 ? 1 : -1)));
    const packet = await media.getPacket(frame);
    await sleep(250);
    times.decode.push(await timeDecoding(decoder, [packet], 1, 1));
  }
  media.close();
  decoder.close();
  return { seek: median(times.seek), decode: median(times.decode), draw: median(times.draw), jobsInSteps };
}

/**
 * Medians, in milliseconds, over the two files of the page's input in turn: from `srcObject` to the first picture, a seek
 * in that clip, and from `play` to the first new frame. Each clip is played before the next takes its place.
 */
export async function changes(rounds: number): Promise<{ open: number; seek: number; start: number; ratio: number }> {
  const { files } = document.querySelector('input')!;
  const times = { open: [] as number[], seek: [] as number[], start: [] as number[] };
  for (let round = 1; round <= rounds; round++) {
    const open = async (): Promise<void> => {
      player.srcObject = files![round % 2];
      await next('loadeddata');
    };
    times.open.push(await timeUntilDrawn(open));
    times.seek.push(await timeUntilDrawn(() => player.seekToFrame(10 + ((round * 17) % 30))));
    await sleep(250);
    const asked = performance.now();
    await Promise.all([player.play(), new Promise((resolve) => player.requestVideoFrameCallback(resolve))]);
    times.start.push(performance.now() - asked);
    await sleep(200);
    player.pause();
    // The exact frame replaces the paused one first.
    await sleep(1000);
  }
  const ratio = median(times.open.map((time, i) => time / times.seek[i]));
  return { open: median(times.open), seek: median(times.seek), start: median(times.start), ratio };
}

export async function startPlaying(): Promise<void> {
  await player.play();
}

export function pause(): void {
  player.pause();
}

export function hasEnded(): boolean {
  return player.ended;
}

export interface Viewing {
  /** Seconds from `play` to the first new frame. The rest counts from there. */
  start: number;
  played: number;
  stalls: number;
  /** Blocks of sound that do not start where the one before ends. */
  silences: number;
  /** Frames a second. */
  shown: number;
  /** The longest step from one frame to the next. */
  /** Those that were shown. */
  frames: number[];
  widest: number;
  /** The controls said that the link limits the rate. */
  limited: boolean;
}

/** Plays with sound for so many seconds. `change` is a new link, which comes after 3 s and has 3 s to take effect. */
export async function watch(url: string, seconds: number, change?: string, proxy?: string): Promise<Viewing> {
  await mount(url, { width: '320', height: '180', controls: '', ...(proxy && { proxy }) });
  let stalls = 0;
  let silences = 0;
  let soundEnd = NaN;
  const { start: startNode } = AudioBufferSourceNode.prototype;
  AudioBufferSourceNode.prototype.start = function (when: number = 0, offset: number = 0): void {
    silences += Number(Math.abs(when - soundEnd) > 0.002);
    soundEnd = when - offset + this.buffer!.duration;
    startNode.call(this, when, offset);
  };
  const asked = performance.now();
  player.muted = false;
  void player.play();
  await new Promise((resolve) => player.requestVideoFrameCallback(resolve));
  const began = performance.now();
  const from = player.currentTime;
  player.addEventListener('waiting', () => stalls++);
  if (change) {
    await sleep(3000);
    await fetch(`${new URL(url).pathname.replace('clip', 'link')}?${change}`, { method: 'POST' });
    await sleep(3000);
  }
  const frames = [player.currentFrame];
  let limited = false;
  const note = (): void => {
    frames.push(player.currentFrame);
    limited ||= !!player.shadowRoot!.querySelector('apv-controls')!.shadowRoot!.querySelector('[part=link-rate]');
    player.requestVideoFrameCallback(note);
  };
  player.requestVideoFrameCallback(note);
  const counted = performance.now();
  await sleep(1000 * seconds - (counted - began));
  const shown = (1000 * (frames.length - 1)) / (performance.now() - counted);
  const widest = Math.max(...frames.slice(1).map((frame, i) => frame - frames[i]));
  return {
    start: (began - asked) / 1000,
    played: player.currentTime - from,
    stalls,
    silences,
    shown,
    frames: frames.slice(1),
    widest,
    limited,
  };
}

/** Gives the milliseconds from a pause until the exact frame has replaced the proxy's, and which frame that is. */
export async function watchProxy(url: string, proxy: string, seconds: number): Promise<[Viewing, number, number]> {
  const viewing = await watch(url, seconds, undefined, proxy);
  const badge = player.shadowRoot!.querySelector<HTMLElement & { state: string }>('apv-proxy-badge')!;
  if (badge.state !== 'shown') throw new Error('The proxy did not play.');
  const start = performance.now();
  for (player.pause(); badge.state === 'shown';) await sleep(4);
  return [viewing, performance.now() - start, player.currentFrame];
}

/** Milliseconds, for a seek that comes as soon as the first frame is shown. */
export async function farSeek(url: string, frame: number): Promise<number> {
  player = Object.assign(document.createElement('apv-player'), { src: url, width: 320, height: 180 });
  document.body.append(player);
  await next('loadeddata');
  const start = performance.now();
  await player.seekToFrame(frame);
  if (player.currentFrame !== frame) throw new Error(`The seek ended on frame ${player.currentFrame}.`);
  return performance.now() - start;
}

export { exportH264 } from './transcode-page.js';
