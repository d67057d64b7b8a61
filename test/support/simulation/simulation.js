// A media element in Node: the real states, playback, threads and sound, on a fake clock and a fake page.
import FakeTimers from '@sinonjs/fake-timers';
import { afterEach, beforeEach } from 'node:test';
import { createDecoder } from '../../../dist/core.js';
import { device, findBeeps, installFakeAudio, resetDevice } from './fake-audio.js';

export const engine = await import('../../../build/simulation/engine.js');
const decoder = await createDecoder({ workers: 0 });
// The fake page replaces Node's ports and workers, so it comes after the modules that need them.
const { page, PictureBox, resetPage } = await import('./fake-page.js');
export { device, page };

const DEFAULT_BUDGET = 2 ** 29;
const players = [];
let clock;

installFakeAudio();
globalThis.navigator ??= {};
// The page may make sound.
globalThis.Audio = class {
  paused = false;
  async play() {}
  pause() {}
};

/** A borrowed decoder stands for its own ports. */
function serve(worker) {
  if (worker.name === 'apv-fetcher') return engine.serveFetches((message) => worker.reply(message));
  const borrow = async ([lender], onLost) => ((worker.loseDecoder = onLost), lender);
  return (opening) => engine.servePipeline(opening, borrow);
}

beforeEach(() => {
  clock = FakeTimers.install({
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance', 'Date'],
  });
  resetPage(serve);
  resetDevice();
});

afterEach(async () => {
  for (const { media } of players.splice(0)) media.suspend();
  engine.setMemoryBudget(DEFAULT_BUDGET);
  // Idle workers end meanwhile.
  await pass(6000);
  clock.uninstall();
});

export const pass = (milliseconds) => clock.tickAsync(milliseconds);

/** Time passes, and no timer fires until its end. */
export const block = (milliseconds) => clock.jump(milliseconds);

/** It looks after every timer. */
export async function passUntil(condition, limit = 120000) {
  const own = clock;
  for (const end = own.now + limit; !condition(); await (own.countTimers() ? own.nextAsync() : own.tickAsync(100)))
    if (own.now > end) throw new Error(`This never came true: ${condition}`);
}

/** Passes time until the promise settles. */
export async function settled(promise) {
  let done = false;
  const finish = () => (done = true);
  promise.then(finish, finish);
  await passUntil(() => done);
  return promise;
}

/** A decoder of one core, which takes `decodeTime(scale)` milliseconds for a frame. */
function slowDecoder(player, decodeTime) {
  let freeAt = 0;
  const on = (thread) => ({
    close() {},
    lend: () => [on('worker')],
    async decode(packet, options) {
      const frame = await decoder.decode(packet, options);
      player.scales.push(frame.picture.scale);
      player.decoded.push({ index: packet.index, thread });
      freeAt = Math.max(freeAt, performance.now()) + decodeTime(frame.picture.scale);
      await new Promise((resolve) => setTimeout(resolve, freeAt - performance.now()));
      return frame;
    },
  });
  return on('page');
}

/** It logs its `events` and `warnings`, the frames that were `shown` and `decoded`, and the `scales` of the latter. */
export function simulate(input, { decodeTime = () => 2, options, size = [320, 64], ...attributes } = {}) {
  const host = Object.assign(new EventTarget(), { preload: 'metadata', loop: false, isConnected: true }, attributes);
  const box = { width: size[0], height: size[1], pixelRatio: 1, fit: 'fill', position: '0px 0px' };
  const output = new engine.PageOutput(
    new PictureBox(),
    { box, inView: true, wideGamut: false, hidden: false },
    {
      onNaturalSize() {},
      onViewChanged: () => media.active?.update(),
      onDrawn() {},
      onFailure: (error) => media.onFailure(error),
    },
  );
  const player = { host, input, output, events: [], warnings: [], shown: [], decoded: [], scales: [] };
  const media = new engine.MediaElement(host, {
    sources: () => [{ input: player.input }],
    async load(from, listener, signal) {
      const { settings } = media;
      const { warn } = listener;
      const sources = Array.isArray(from) ? from : [from];
      const { clip } = await engine.openClip(sources, { ...options, signal, onWarning: warn }, settings.selection);
      const decoding = slowDecoder(player, decodeTime);
      const setup = { media: clip.media, decoder: decoding, settings, output, warn, workerUrl: 'worker.js' };
      const createPipeline = (shared, owner) => new engine.ThreadedPipeline({ ...setup, ...shared }, owner);
      return new engine.Playback(
        clip,
        settings,
        listener,
        (host) => new engine.DecoderSource(host, decoding, createPipeline),
      );
    },
    onChange(event) {
      if (event) player.events.push(event.type);
      if (event?.type === 'warning') player.warnings.push(event.detail.message);
    },
    onClip: (clip) => output.setFormat(clip?.format),
    onPresented: ({ index, drawnAt }, time) =>
      player.shown.push({ index, time, at: drawnAt, late: media.currentTime - time, rate: media.settings.rate }),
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
  for (const log of [player.events, player.shown, player.decoded, player.scales]) log.length = 0;
  return player;
}

/** What the top canvas in the player's box holds. */
export function screenOf({ output, media }) {
  const { picture, inWorker = false } = output.element.children.at(-1) ?? {};
  return { ...picture, index: picture && media.clip.media.frameAt(picture.timestamp), inWorker };
}

/** The beeps that have sounded, each with `pictureTime`: where in the clip the picture was when it was heard. */
export function beepsHeard({ shown }) {
  return device.contexts.flatMap((context) =>
    findBeeps(context.render(0, 0, context.currentTime), context.sampleRate).map((beep) => {
      const heardAt = context.heardAt(beep.start);
      // A frame is shown at the first paint after its time, so the earliest of those that follow tells the picture's clock.
      const next = shown.filter(({ at }) => at > heardAt && at < heardAt + 250);
      return {
        ...beep,
        pictureTime: Math.max(...next.map(({ at, time, rate }) => time + ((heardAt - at) / 1000) * rate)),
      };
    }),
  );
}

export const indicesOf = ({ shown }) => shown.map(({ index }) => index);
export const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
