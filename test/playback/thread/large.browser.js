// Clips that are large enough to play in a worker.
import { assert } from 'chai';
import { listening } from '../../support/beeps.js';
import {
  counterOf,
  jobsDuring,
  mount,
  next,
  patching,
  screenshot,
  serve,
  sleep,
  spansOf,
  textOf,
  unmountAll,
  until,
  watchFrames,
} from '../../support/browser.js';
import { join, patched } from '../../support/bytes.js';
import { beeps, counterFrame, LARGE, largeFrame, largeFrames, largeTrack, toPcm } from '../../support/clips.js';
import { encode, fromRgb, rawStream } from '../../support/encoder.js';
import * as mkv from '../../support/matroska.js';
import { mp4, mp4Fragments, pcmTrack, soundEntry, videoTrack } from '../../support/mp4.js';
import { assertNear } from '../../support/near.js';

afterEach(unmountAll);

const SMALL = { width: 320, height: 180 };
const clip = mp4([largeTrack(60)]);
const indicesOf = (frames) => frames.map(({ index }) => index);
const toEnd = (player) => Promise.all([player.play(), next(player, 'ended')]);

async function assertShows(player, index) {
  assert.deepEqual([await counterOf(player), player.currentFrame], [index, index]);
}

/** Whether the picture moves on while the page sends no job to the decoder. */
async function playsInWorker(player) {
  const frames = watchFrames(player);
  return (await jobsDuring(() => until(() => frames.length >= 4))).length === 0;
}

/** Resolves once the worker has played, and the player is back on its first frame. */
async function mountWarm(source, attributes) {
  const player = await mount(source, { ...SMALL, ...attributes, loop: '' });
  await player.play();
  await until(() => playsInWorker(player));
  player.pause();
  player.loop = false;
  await player.seekToFrame(0);
  await sleep(200);
  return player;
}

function block(milliseconds) {
  for (const end = performance.now() + milliseconds; performance.now() < end;);
}

describe('a large clip', () => {
  const SOURCES = {
    'a Blob': () => clip,
    'MP4 by URL': async () => (await serve(clip)).url,
    'a raw stream whose index is still growing': async () => (await serve(rawStream(largeFrames(60)), 'delay=20')).url,
    fragments: async () => (await serve(join(mp4Fragments([largeTrack(60)])))).url,
    Matroska: () => mkv.matroska([mkv.videoEntry(largeFrames(60), LARGE.width, LARGE.height)]),
  };
  for (const [name, source] of Object.entries(SOURCES)) {
    it(`plays in a worker, from ${name}`, async () => {
      const player = await mount(await source(), SMALL);
      const ended = toEnd(player);
      await until(() => player.currentFrame > 5 && playsInWorker(player));
      await ended;
      await assertShows(player, 59);
      assert.deepEqual([player.currentTime, player.warnings], [player.duration, []]);
    });
  }

  it('has the frames on screen that it reports, while it plays', async () => {
    const player = await mountWarm(clip);
    player.playbackRate = 0.125;
    await player.play();
    for (const index of [2, 4, 6]) {
      await until(() => player.currentFrame >= index);
      const [before, shown, after] = [player.currentFrame, await counterOf(player), player.currentFrame];
      assert.isTrue(before <= shown && shown <= after, `${shown} is not within ${before} to ${after}`);
    }
  });

  it('plays on while the page is busy, and a pause then stops where the clock is', async () => {
    const player = await mountWarm(clip);
    const frames = watchFrames(player);
    await player.play();
    await until(() => frames.length > 2);
    const start = performance.now();
    block(500);
    await until(() => frames.at(-1).presentationTime > start + 500);
    assert.isAbove(frames.filter(({ presentationTime: at }) => at > start && at < start + 500).length, 3);
    const before = player.currentFrame;
    block(400);
    player.pause();
    const frame = player.currentFrame;
    assert.isAtLeast(frame, before + 11);
    await sleep(200);
    await assertShows(player, frame);
  });

  it('pauses on the frame that a callback is told of, and then shows it exactly', async () => {
    const stripes = encode({ ...LARGE, qp: 0, sample: (plane, x) => (plane ? 512 : 64 + (x & 1) * 876) });
    const player = await mountWarm(rawStream([...largeFrames(20), ...Array(20).fill(stripes)]));
    let stopAt;
    const frames = watchFrames(player, ({ index }) => index >= stopAt && player.pause());
    for (stopAt of [3, 9, 12]) {
      await Promise.all([player.play(), next(player, 'pause')]);
      await assertShows(player, frames.at(-1).index);
    }
    stopAt = 22;
    await Promise.all([player.play(), next(player, 'pause')]);
    assert.isBelow(frames.at(-1).width, LARGE.width);
    Object.assign(player, LARGE);
    await until(async () => {
      const { at } = await screenshot({ getBoundingClientRect: () => ({ x: 0, y: 0, width: 8, height: 8 }) });
      return at(2, 2)[0] < 3 && at(3, 2)[0] > 252;
    });
  });

  it('seeks, loops and turns round without leaving the worker', async () => {
    const player = await mountWarm(clip);
    const frames = watchFrames(player);
    const jobs = await jobsDuring(async () => {
      player.loop = true;
      await player.play();
      await player.seekToFrame(52);
      assert.deepEqual([player.currentFrame, frames.at(-1).width], [52, LARGE.width]);
      await until(() => player.currentFrame > 8 && player.currentFrame < 52);
      assert.includeMembers(indicesOf(frames), [59, 0]);
      player.loop = false;
      player.playbackRate = -1;
      await until(() => player.currentFrame < 5);
    });
    await until(() => player.paused);
    assert.isEmpty(jobs.filter(({ scale }) => scale > 1));
    await assertShows(player, 0);
  });

  it('ends if it is first played from its last frame', async () => {
    const player = await mount(clip, SMALL);
    await player.seekToFrame(59);
    await sleep(800);
    player.addEventListener('waiting', () => player.warnings.push('It waited.'));
    await toEnd(player);
    assert.deepEqual([player.currentFrame, player.warnings], [59, []]);
  });

  it('keeps time and ends in a hidden page, without decoding its frames', async () => {
    const player = await mountWarm(clip);
    await player.play();
    Object.defineProperty(document, 'hidden', { configurable: true, value: true });
    const frames = watchFrames(player);
    await next(player, 'ended').finally(() => delete document.hidden);
    assert.isBelow(frames.length, 20);
    await assertShows(player, 59);
  });

  it('shows every frame where it is asked to, at any speed', async () => {
    const player = await mountWarm(clip, { 'every-frame': '' });
    const frames = watchFrames(player);
    player.playbackRate = 8;
    await toEnd(player);
    assert.deepEqual(
      indicesOf(frames),
      Array.from({ length: 59 }, (_, i) => i + 1),
    );
  });

  it('follows its size, colour overrides and 360 view while it plays', async () => {
    const halves = encode({ ...LARGE, sample: fromRgb((x) => (x < 640 ? [1, 0, 0] : [0, 0, 0])) });
    const player = await mountWarm(rawStream(Array(30).fill(halves)));
    const frames = watchFrames(player);
    const shows = (x, color) =>
      until(async () => (await screenshot(player)).at(x, 90).every((value, i) => Math.abs(value - color[i]) <= 2));
    player.loop = true;
    const jobs = await jobsDuring(async () => {
      await player.play();
      await until(() => frames.at(-1)?.width === 320);
      Object.assign(player, { width: 640, height: 360 });
      await until(() => frames.at(-1).width === 640);
      await shows(600, [0, 0, 0]);
      player.setAttribute('color-range', 'full');
      await shows(600, [16, 16, 16]);
      player.removeAttribute('color-range');
      Object.assign(player, { projection: 'equirectangular', yaw: -90 });
      await shows(600, [255, 0, 0]);
      player.yaw = 90;
      await shows(20, [0, 0, 0]);
    });
    assert.isEmpty(jobs);
  });

  it('is probed while it plays, and just after a pause', async () => {
    const player = await mountWarm(clip);
    await player.play();
    for (const act of [() => {}, () => player.pause()]) {
      await until(() => playsInWorker(player));
      act();
      const frame = player.currentFrame;
      const probes = await Promise.all([4, 5, 6, 7, 8, 9].map((cell) => player.probe(128 * cell + 5, 5)));
      assert.equal(parseInt(probes.map(({ samples }) => Number(samples[0] > 512)).join(''), 2), frame);
      assert.equal(probes[0].frame, frame);
    }
  });

  it('moves to the page for the inspector or a filter, and back, without stopping', async () => {
    const player = await mountWarm(clip);
    const interruptions = [];
    await Object.assign(player, { loop: true, playbackRate: 0.5 }).play();
    for (const type of ['pause', 'error']) player.addEventListener(type, () => interruptions.push(type));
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

  it('tells of damage and of a new size, and plays on', async () => {
    const frames = largeFrames(24);
    frames[14] = patched(frames[14], 56, [0x40, 0, 0, 0, 0]);
    frames[16] = patched(frames[16], 21, [0x12]);
    const player = await mountWarm(rawStream([...largeFrames(60), ...frames, counterFrame(7), counterFrame(8)]), {
      'every-frame': '',
    });
    await player.seekToFrame(66);
    const messages = [];
    watchFrames(player, ({ index }) => setTimeout(() => (messages[index] = textOf(player, 'error'))));
    const jobs = await jobsDuring(() => Promise.all([player.play(), next(player, 'resize')]));
    assert.isEmpty(jobs.filter(({ scale }) => scale > 1));
    assert.deepEqual([player.videoWidth, player.error, player.warnings.length], [320, null, 2]);
    assert.equal(player.warnings[0], 'Frame 74 is damaged. These tiles are concealed: 0.');
    assert.match(messages[76], /Frame 76 cannot be shown.*chroma_format_idc/);
    assert.isUndefined(messages[78]);
  });

  it('keeps what it has read ahead across pauses', async () => {
    const { url, log } = await serve(clip);
    const player = await mount(url, { ...SMALL, preload: 'auto' });
    await until(() => spansOf(player.buffered)[0]?.[1] === 2);
    const { bytes } = await log();
    for (let round = 0; round < 3; round++) {
      await player.play();
      await until(() => playsInWorker(player));
      player.pause();
      for (const wait of [0, 100]) assert.equal(await sleep(wait).then(() => spansOf(player.buffered).at(-1)[1]), 2);
    }
    assert.equal((await log()).bytes, bytes);
  });

  it('takes the end of an index that is held up for a stall, not for the end of the clip', async () => {
    const { url, release } = await serve(rawStream(largeFrames(60)), `hold=${rawStream(largeFrames(30)).length}`);
    const player = await mount(url, SMALL);
    await player.play();
    await until(() => player.paused || (player.readyState === 2 && player.currentFrame > 20));
    await sleep(300);
    assert.deepEqual([player.paused, player.readyState], [false, 2]);
    const jobs = await jobsDuring(() => Promise.all([release(), next(player, 'ended')]));
    assert.isEmpty(jobs.filter(({ scale }) => scale > 1));
    await assertShows(player, 59);
  });

  it('holds its index back while it plays on two cores, but not for a seek or once it is paused', async () => {
    const { url } = await serve(rawStream(largeFrames(60)), 'repeat=20&delay=4');
    Object.defineProperty(navigator, 'hardwareConcurrency', { value: 2, configurable: true });
    try {
      const player = await mount(url, SMALL);
      await until(() => player.frameCount > 120);
      await player.play();
      await until(() => player.currentFrame > 2);
      const [count, start] = [player.frameCount, performance.now()];
      await until(() => player.currentFrame > 30);
      assert.isAtMost(player.frameCount - count, 2 + (45 * (performance.now() - start)) / 1000);
      const far = player.frameCount + 100;
      await player.seekToFrame(far);
      assert.isAtLeast(player.currentFrame, far);
      player.pause();
      await until(() => player.frameCount === 1200);
    } finally {
      delete navigator.hardwareConcurrency;
    }
  });

  it('keeps its time inside the frame that a speed of 0 stops on', async () => {
    const player = await mountWarm(clip);
    await player.play();
    await until(() => player.currentFrame > 3);
    block(80);
    player.playbackRate = 0;
    await sleep(200);
    await assertShows(player, Math.floor(player.currentTime * 30));
  });

  it('fetches each frame once, and several to a request', async () => {
    const bytes = mp4([videoTrack(Array(3).fill(largeFrames(60)).flat(), LARGE.width, LARGE.height)]);
    const { url, log } = await serve(bytes);
    const player = await mount(url, { ...SMALL, 'every-frame': '' });
    await toEnd(player);
    const { requests, bytes: sent } = await log();
    assert.isBelow(requests.length, 180 / 4);
    assert.isBelow(sent, 1.1 * bytes.length);
  });

  it('takes the sound from between the frames that it has read, with no request of its own', async () => {
    const whole = pcmTrack(toPcm(beeps(8), 16), 16, soundEntry('sowt', 16));
    const bytes = join(whole.samples);
    const samples = Array.from({ length: 240 }, (_, i) => bytes.subarray(6400 * i, 6400 * (i + 1)));
    const video = videoTrack(Array(4).fill(largeFrames(60)).flat(), LARGE.width, LARGE.height);
    const { url, log } = await serve(mp4([video, { ...whole, samples, durations: Array(240).fill(1600) }]));
    const player = await mount(url, SMALL);
    let before;
    const heard = await listening(player, async (so) => {
      await player.play();
      await until(() => player.currentTime > 3);
      before = (await log()).requests.length;
      await until(() => so.at(-1).pictureTime > 5.5);
    });
    // Three seconds hold 90 pieces of sound.
    assert.isBelow((await log()).requests.length - before, 30);
    const { pictureTime, level, length } = heard.at(-1);
    assertNear([pictureTime, level, length], [6, 0.5, 0.1], 1 / 30);
  });

  it('waits for data, and then goes on from the same frame', async () => {
    const { url, release } = await serve(clip, `hold=${(clip.length - 20.5 * largeFrame(59).length) | 0}`);
    const player = await mount(url, SMALL);
    await player.play();
    await until(() => player.readyState === 2 && player.currentFrame === 38);
    const time = player.currentTime;
    await sleep(200);
    assert.deepEqual([player.paused, player.currentTime, player.networkState], [false, time, 2]);
    await assertShows(player, 38);
    const shown = watchFrames(player);
    await Promise.all([release(), next(player, 'playing'), next(player, 'ended')]);
    assert.isAtMost(shown[0].index, 41);
  });

  it("sends the player's headers from the worker too", async () => {
    const player = await mount(clip, SMALL);
    player.srcObject = null;
    Object.assign(player, {
      headers: { Authorization: 'key' },
      src: (await serve(mp4([videoTrack(Array(240).fill(largeFrame(1)), 1280, 720)]), 'token=key')).url,
    });
    await player.play();
    await until(() => player.currentFrame > 40 && playsInWorker(player));
  });

  it("plays in the page if only the page's own fetch is let in", async () => {
    const { url } = await serve(clip, 'token=key');
    const signed = (fetch, target, init) =>
      fetch(target, { ...init, headers: [...init.headers, ['Authorization', 'key']] });
    await patching(window, 'fetch', signed, async () => {
      const player = await mount(url, SMALL);
      await toEnd(player);
      await assertShows(player, 59);
      assert.deepEqual([player.error, player.warnings], [null, []]);
    });
  });

  it('keeps its sound within a frame of the picture', async () => {
    const sound = pcmTrack(toPcm(beeps(4), 16), 16, soundEntry('sowt', 16));
    const track = videoTrack([...largeFrames(60), ...largeFrames(60)], LARGE.width, LARGE.height);
    const player = await mountWarm(mp4([track, sound]), { muted: '' });
    player.muted = false;
    const heard = await listening(player, async (so) => {
      await player.play();
      await until(() => so.length === 2);
      player.currentTime = 2.7;
      await until(() => so.length === 3);
    });
    assertNear(
      heard.map(({ pictureTime }) => pictureTime),
      [0, 1, 3],
      1 / 30,
    );
  });
});
