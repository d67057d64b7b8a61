// The browser's half of the measures of `transcode`.
import { createDecoder, openMedia, type Scale, transcode } from 'apv-player';
import { timeDecoding } from '../src/viewer/benchmark/throughput.js';

const HEIGHT: number = 1080;
/** So many of the encoder's frames are kept, and used again in turn. */
const KEPT: number = 4;

const { configure, encode } = VideoEncoder.prototype;
const gl: WebGL2RenderingContext = WebGL2RenderingContext.prototype;
const { clear, drawArrays, readPixels, texSubImage2D } = gl;
const fileOf = (): File => document.querySelector('input')!.files![0];

/** Milliseconds a frame, and the longest time for which the page did not answer. */
export async function copy(frames: number): Promise<{ time: number; longestTask: number }> {
  const media = await openMedia(fileOf());
  let longestTask = 0;
  const observer = new PerformanceObserver((list) =>
    list.getEntries().forEach(({ duration }) => (longestTask = Math.max(longestTask, duration))),
  );
  observer.observe({ type: 'longtask' });
  const start = performance.now();
  await transcode(media, { to: frames - 1, height: HEIGHT, codec: 'h264', target: new WritableStream() });
  const time = (performance.now() - start) / frames;
  observer.disconnect();
  media.close();
  return { time, longestTask };
}

/** Milliseconds a frame, for each stage alone. `undrawn` is the whole, but for what a GPU would do, with ready frames to encode. */
export async function copyStages(
  frames: number,
  scale: Scale,
): Promise<Record<'encoder' | 'decoder' | 'undrawn', number>> {
  const ready: VideoFrame[] = [];
  let config!: VideoEncoderConfig;
  VideoEncoder.prototype.configure = function (given: VideoEncoderConfig): void {
    configure.call(this, (config = given));
  };
  VideoEncoder.prototype.encode = function (frame: VideoFrame, options?: VideoEncoderEncodeOptions): void {
    ready.push(frame.clone());
    encode.call(this, frame, options);
  };
  await copy(KEPT);
  ready.splice(0, ready.length - KEPT).forEach((frame) => frame.close());
  let count = 0;
  VideoEncoder.prototype.encode = function (
    { timestamp, duration }: VideoFrame,
    options?: VideoEncoderEncodeOptions,
  ): void {
    const frame = new VideoFrame(ready[count++ % KEPT], { timestamp, duration: duration ?? undefined });
    encode.call(this, frame, options);
    frame.close();
  };
  gl.clear = gl.drawArrays = gl.readPixels = (): void => {};
  gl.texSubImage2D = function (...args: unknown[]): void {
    if (!(args.at(-1) instanceof HTMLCanvasElement)) Reflect.apply(texSubImage2D, this, args);
  };
  const { time: undrawn } = await copy(frames);
  Object.assign(gl, { clear, drawArrays, readPixels, texSubImage2D });

  const alone = new VideoEncoder({ output: (): void => {}, error: reportError });
  alone.configure(config);
  const start = performance.now();
  for (let i = 0; i < frames; i++)
    alone.encode({ timestamp: Math.round((i * 1e6) / 30), duration: 33333 } as VideoFrame, { keyFrame: i % 60 === 0 });
  await alone.flush();
  const encoder = (performance.now() - start) / frames;
  alone.close();
  Object.assign(VideoEncoder.prototype, { configure, encode });
  ready.forEach((frame) => frame.close());

  const [media, pool] = await Promise.all([openMedia(fileOf()), createDecoder()]);
  const packets = await Promise.all(Array.from({ length: KEPT }, (_, i) => media.getPacket(i)));
  const decoder = await timeDecoding(pool, packets, frames, 4, { scale });
  [media, pool].forEach((item) => item.close());
  return { encoder, decoder, undrawn };
}
