// A media element in Node: the real states, playback and pipeline, on a fake clock and with no picture.
import FakeTimers from '@sinonjs/fake-timers';
import { afterEach, beforeEach } from 'node:test';
import { createDecoder } from '../../dist/core.js';
import { MediaElement } from '../../src/media/media-element.ts';
import { openClip } from '../../src/playback/open-clip.ts';
import { Playback } from '../../src/playback/playback.ts';
import { LocalPipeline } from '../../src/playback/video/local-pipeline.ts';
import { VideoOutput } from '../../src/playback/video/video-output.ts';

const decoder = await createDecoder({ workers: 0 });
const players = [];
let clock;
/** `interval` is the milliseconds between paints. */
export const display = {};

// Events go out through a channel, which the fake clock must drive too.
globalThis.MessageChannel = class {
  port1 = {};
  port2 = { postMessage: () => setTimeout(() => this.port1.onmessage()) };
};

beforeEach(() => {
  clock = FakeTimers.install({
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance', 'Date'],
  });
  display.interval = 16;
  globalThis.requestAnimationFrame = (paint) =>
    setTimeout(() => paint(performance.now()), display.interval - (performance.now() % display.interval));
  globalThis.cancelAnimationFrame = (handle) => clearTimeout(handle);
});

afterEach(async () => {
  for (const { media } of players.splice(0)) media.suspend();
  await pass(10);
  clock.uninstall();
});

export const pass = (milliseconds) => clock.tickAsync(milliseconds);

export async function passUntil(condition, limit = 120000) {
  for (const end = performance.now() + limit; !condition(); await pass(5))
    if (performance.now() > end) throw new Error(`This never came true: ${condition}`);
}

class BlindOutput extends VideoOutput {
  viewport = { box: { width: 320, height: 64, pixelRatio: 1, fit: 'fill', position: '0px 0px' }, inView: true };
  draw() {}
}

/** A decoder of one core, which takes `decodeTime(scale)` milliseconds for a frame. */
function slowDecoder({ decodeTime, scales }) {
  let freeAt = 0;
  return {
    close() {},
    async decode(packet, options) {
      const frame = await decoder.decode(packet, options);
      scales.push(frame.picture.scale);
      freeAt = Math.max(freeAt, performance.now()) + decodeTime(frame.picture.scale);
      await new Promise((resolve) => setTimeout(resolve, freeAt - performance.now()));
      return frame;
    },
  };
}

/** It logs its `events`, the frames that were `shown`, and the `scales` that it decoded at. */
export function simulate(input, { decodeTime = () => 2, options, ...attributes } = {}) {
  const host = Object.assign(new EventTarget(), { preload: 'metadata', loop: false, isConnected: true }, attributes);
  const output = new BlindOutput();
  const player = { host, output, events: [], shown: [], scales: [] };
  const media = new MediaElement(host, {
    sources: () => [{ input }],
    async load(from, listener, signal) {
      const { settings } = media;
      const sources = Array.isArray(from) ? from : [from];
      const { clip } = await openClip(sources, { ...options, signal, onWarning: listener.warn }, settings.selection);
      const setup = { media: clip.media, decoder: slowDecoder({ decodeTime, ...player }), settings, output };
      return new Playback(
        clip,
        setup.decoder,
        settings,
        listener,
        (shared, owner) => new LocalPipeline({ ...setup, ...shared }, owner),
      );
    },
    onChange: (event) => event && player.events.push(event.type),
    onClip: (clip) => output.setFormat(clip?.format),
    onPresented: ({ index }, time) =>
      player.shown.push({ index, at: performance.now(), late: media.currentTime - time }),
  });
  media.load();
  players.push(Object.assign(player, { media }));
  return player;
}

/** Resolves once the first frame is shown, with empty logs. */
export async function loaded(...args) {
  const player = simulate(...args);
  await passUntil(() => player.events.includes('canplaythrough') || player.media.error);
  await pass(100);
  for (const log of [player.events, player.shown, player.scales]) log.length = 0;
  return player;
}

export const indicesOf = ({ shown }) => shown.map(({ index }) => index);
export const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
