// A large clip in a real worker, by its pixels. threads.test.js has the logic.
import { assert } from 'chai';
import {
  counterOf,
  jobsDuring,
  mount,
  next,
  patching,
  playInWorker,
  playsInWorker,
  screenshot,
  serve,
  textOf,
  unmountAll,
  until,
  watchFrames,
} from '../../support/browser.js';
import { patched } from '../../support/files/bytes.js';
import { counterFrame, LARGE, largeFrames, largeTrack } from '../../support/files/clips.js';
import { encode, fromRgb, rawStream } from '../../support/files/encoder.js';
import { mp4 } from '../../support/files/mp4.js';

afterEach(unmountAll);

const SMALL = { width: 320, height: 180 };
const clip = mp4([largeTrack(20)]);

async function assertShows(player, index) {
  assert.deepEqual([await counterOf(player), player.currentFrame], [index, index]);
}

/** Resolves with a player that is paused on its first frame, in the worker. */
async function mountInWorker(source, attributes) {
  const player = await mount(source, { ...SMALL, ...attributes });
  await playInWorker(player);
  player.pause();
  player.loop = false;
  await player.seekToFrame(0);
  return player;
}

describe('a large clip', () => {
  it('steps, seeks and ends in the worker, with each frame on screen when it is told', async () => {
    const player = await mountInWorker(clip);
    const jobs = await jobsDuring(async () => {
      for (const frame of [1, 2, 1, 15, 7]) {
        await player.seekToFrame(frame);
        await assertShows(player, frame);
      }
      await Promise.all([player.play(), next(player, 'ended')]);
    });
    await assertShows(player, 19);
    assert.deepEqual([jobs, player.warnings, player.shadowRoot.querySelectorAll('[part=picture]').length], [[], [], 1]);
  });

  it('has the frames on screen that it reports, while it plays', async () => {
    const player = await mountInWorker(clip);
    player.playbackRate = 0.125;
    await player.play();
    for (const index of [2, 4]) {
      await until(() => player.currentFrame >= index);
      // The worker's drawing and its report travel apart, so either may be a frame ahead.
      const before = player.currentFrame;
      const shown = await counterOf(player);
      const after = player.currentFrame;
      assert.isTrue(before - 1 <= shown && shown <= after + 1, `${shown} is not near ${before} to ${after}`);
    }
  });

  it('pauses on the frame that a callback is told of, and then shows it exactly', async () => {
    const stripes = encode({ ...LARGE, qp: 0, sample: (plane, x) => (plane ? 512 : 64 + (x & 1) * 876) });
    const player = await mountInWorker(rawStream([...largeFrames(12), ...Array(8).fill(stripes)]), {
      'every-frame': '',
    });
    let stopAt;
    watchFrames(player, ({ index }) => index === stopAt && player.pause());
    for (stopAt of [3, 9]) {
      await Promise.all([player.play(), next(player, 'pause')]);
      await until(async () => (await counterOf(player)) === stopAt);
      assert.equal(player.currentFrame, stopAt);
    }
    stopAt = 14;
    await Promise.all([player.play(), next(player, 'pause')]);
    Object.assign(player, LARGE);
    await until(async () => {
      const { at } = await screenshot({ getBoundingClientRect: () => ({ x: 0, y: 0, width: 8, height: 8 }) });
      return at(2, 2)[0] < 3 && at(3, 2)[0] > 252;
    });
  });

  it('follows its size, colour overrides and 360 view while it plays', async () => {
    const halves = encode({ ...LARGE, flatBlocks: true, sample: fromRgb((x) => (x < 640 ? [1, 0, 0] : [0, 0, 0])) });
    const player = await mount(rawStream(Array(30).fill(halves)), { width: 160, height: 90, 'every-frame': '' });
    const frames = watchFrames(player);
    const shows = (x, color) =>
      until(async () => (await screenshot(player)).at(x, 90).every((value, i) => Math.abs(value - color[i]) <= 2));
    await playInWorker(player);
    const jobs = await jobsDuring(async () => {
      await until(() => frames.at(-1).width === 160);
      Object.assign(player, SMALL);
      await until(() => frames.at(-1).width === 320);
      await shows(300, [0, 0, 0]);
      player.setAttribute('color-range', 'full');
      await shows(300, [16, 16, 16]);
      player.removeAttribute('color-range');
      Object.assign(player, { projection: 'equirectangular', yaw: -90 });
      await shows(300, [255, 0, 0]);
      player.yaw = 90;
      await shows(10, [0, 0, 0]);
    });
    assert.isEmpty(jobs);
  });

  it('is probed while it plays, and just after a pause', async () => {
    const player = await mount(clip, SMALL);
    await playInWorker(player);
    for (const act of [() => {}, () => player.pause()]) {
      await until(() => !player.seeking);
      act();
      const frame = player.currentFrame;
      const probes = await Promise.all([5, 6, 7, 8, 9].map((cell) => player.probe(128 * cell + 5, 5)));
      assert.equal(parseInt(probes.map(({ samples }) => Number(samples[0] > 512)).join(''), 2), frame);
      assert.equal(probes[0].frame, frame);
    }
  });

  it('moves to the page for the inspector or a filter, and back, without stopping', async () => {
    const player = await mount(clip, SMALL);
    await playInWorker(player);
    const interruptions = [];
    for (const type of ['pause', 'error', 'warning']) player.addEventListener(type, () => interruptions.push(type));
    for (const [name, value] of [
      ['inspect', ''],
      ['filters', 'apv_metadata=full_range_flag=1'],
    ]) {
      player.setAttribute(name, value);
      assert.isFalse(await playsInWorker(player));
      player.removeAttribute(name);
      await until(() => playsInWorker(player));
    }
    assert.isEmpty(interruptions);
  });

  it('shows the error of a frame that the worker cannot decode, and follows a new size', async () => {
    const frames = largeFrames(12);
    const player = await mountInWorker(
      rawStream([...frames, patched(frames[0], 21, [0x12]), ...frames, counterFrame(7)]),
    );
    await player.seekToFrame(12);
    assert.match(textOf(player, 'error'), /Frame 12 cannot be shown.*chroma_format_idc/);
    await player.seekToFrame(25);
    assert.deepEqual([textOf(player, 'error'), player.videoWidth, player.error], [undefined, 320, null]);
  });

  it("sends the player's headers from the fetcher's thread too", async () => {
    const { url, log } = await serve(clip, 'token=key');
    const player = await mount(clip, SMALL);
    player.srcObject = null;
    player.headers = { Authorization: 'key' };
    // The thread starts with the first large range, so it may come too late for the first load.
    await until(async () => {
      let own = 0;
      const before = (await log()).requests.length;
      const count = (fetch, ...args) => (own++, fetch(...args));
      await patching(window, 'fetch', count, () => Object.assign(player, { src: url }).seekToFrame(15));
      return (await log()).requests.length - before > own;
    });
    assert.equal((await log()).refused, 0);
    await assertShows(player, 15);
  });

  it("plays if only the page's own fetch is let in", async () => {
    const { url } = await serve(clip, 'token=key');
    const signed = (fetch, target, init) =>
      fetch(target, { ...init, headers: [...init.headers, ['Authorization', 'key']] });
    await patching(window, 'fetch', signed, async () => {
      const player = await mount(url, SMALL);
      await Promise.all([player.play(), next(player, 'ended')]);
      await assertShows(player, 19);
      assert.deepEqual([player.error, player.warnings], [null, []]);
    });
  });
});
