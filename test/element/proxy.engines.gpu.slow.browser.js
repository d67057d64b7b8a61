// The proxy shows while the clip moves, and the exact frame at rest.
import { assert } from 'chai';
import { openMedia, transcode } from '../../dist/apv-player.js';
import {
  counterOf,
  findDeep,
  jobsDuring,
  mount,
  next,
  screenshot,
  serve,
  unmountAll,
  until,
  watchFrames,
} from '../support/browser.js';
import { counterMp4, paddedFrame } from '../support/files/clips.js';
import { mp4, videoTrack } from '../support/files/mp4.js';

afterEach(unmountAll);

const FRAMES = 48;
/** They are padded, so that the first request does not bring them all. */
const frames = Array.from({ length: FRAMES }, (_, i) => paddedFrame(i, 100000));
const CLIPS = {
  23.976: mp4([videoTrack(frames, 320, 64, { timescale: 24000, duration: 1001 })]),
  'an uneven rate': mp4([videoTrack(frames, 320, 64, { durations: frames.map((_, i) => (i % 5 ? 1000 : 2300)) })]),
};

/** It has a green line, so that a screenshot tells it from the clip. */
async function proxyOf(clip, options) {
  const media = await openMedia(clip);
  const chunks = [];
  const shapes = [
    {
      kind: 'pen',
      points: [
        [0.3, 0.75],
        [0.7, 0.75],
      ],
      color: '#0f0',
    },
  ];
  const target = new WritableStream({ write: (chunk) => void chunks.push(new Blob([chunk])) });
  await transcode(media, { target, markers: [{ frame: 0, duration: 999, shapes }], ...options }).finally(() =>
    media.close(),
  );
  return new Blob(chunks, { type: 'video/mp4' });
}

const proxies = {};
const badgeOf = (player) => findDeep(player, 'apv-proxy-badge')?.shadowRoot?.querySelector('button');
const showsProxy = (player) => badgeOf(player)?.textContent.trim() === 'Proxy';
async function isGreen(player) {
  const { at, width, height } = await screenshot(player);
  const [red, green] = at(width / 2, 0.75 * height);
  return green > red + 40;
}

async function open(name = '23.976', source = CLIPS[name]) {
  const player = await mount(source, {
    proxy: (proxies[name] ??= URL.createObjectURL(await proxyOf(CLIPS[name]))),
    width: 320,
    height: 64,
  });
  await until(() => findDeep(player, 'video[src]')?.readyState >= 2);
  findDeep(player, 'apv-proxy-badge').style.opacity = 0;
  return player;
}

async function restsExactly(player) {
  const frame = player.currentFrame;
  await until(() => !showsProxy(player));
  assert.deepEqual([player.currentFrame, await counterOf(player), await isGreen(player)], [frame, frame, false]);
}

for (const name of Object.keys(CLIPS)) {
  it(`at ${name}, it plays the proxy without decoding, pauses on the exact frame, and ends on the last`, async () => {
    const player = await open(name);
    player.playbackRate = 0.25;
    await player.play();
    await until(() => showsProxy(player));
    assert.lengthOf(await jobsDuring(() => until(() => player.currentFrame >= 4)), 0);
    player.pause();
    await restsExactly(player);
    player.playbackRate = 2;
    await Promise.all([next(player, 'ended'), player.play()]);
    assert.deepEqual([player.currentFrame, player.ended], [FRAMES - 1, true]);
    await restsExactly(player);
  });

  it(`at ${name}, the proxy's frame stays while the exact one is out of reach`, async () => {
    const hold = CLIPS[name].length >> 1;
    const served = await serve(CLIPS[name], `hold=${hold}`);
    const player = await open(name, served.url);
    for (const frame of [40, 41, 36]) {
      player.currentFrame = frame;
      await until(() => showsProxy(player) && player.currentFrame === frame);
      await until(async () => (await counterOf(player)) === frame);
      assert.deepEqual([await isGreen(player), player.seeking], [true, true]);
    }
    await Promise.all([next(player, 'seeked'), served.release()]);
    await restsExactly(player);
  });
}

it("the proxy's frame shows after a seek also when the browser leaves its video empty", async () => {
  const player = await open('23.976', (await serve(CLIPS['23.976'], `hold=${CLIPS['23.976'].length >> 1}`)).url);
  player.currentFrame = 40;
  await until(() => showsProxy(player) && player.currentFrame === 40);
  findDeep(player, 'video[src]').hidden = true;
  assert.deepEqual([await counterOf(player), await isGreen(player)], [40, true]);
});

it('it keeps to a range, loops, and gives the exact frame to probe', async () => {
  const player = Object.assign(await open(), { range: { from: 10, to: 15 }, loop: true });
  const seen = [];
  watchFrames(player, () => seen.push(player.currentFrame));
  await player.play();
  await until(() => seen.filter((frame) => frame === 10).length >= 2);
  const asked = player.currentFrame;
  const { frame, samples } = await player.probe(290, 8);
  assert.deepEqual([Math.min(...seen), Math.max(...seen), samples[0]], [10, 15, frame % 2 ? 940 : 64]);
  assert.isTrue(frame === asked || frame === 10);
});

it('it plays the proxy again after it was out of the page, and with the next clip', async () => {
  const player = Object.assign(await open(), { loop: true });
  await player.seekToFrame(20);
  const { parentNode } = player;
  player.remove();
  await until(() => !findDeep(player, 'apv-proxy-badge'));
  parentNode.append(player);
  await player.play();
  await until(() => showsProxy(player) && player.currentTime > 1);
  player.load();
  await Promise.all([player.play(), until(() => showsProxy(player))]);
  await next(Object.assign(player, { loop: false }), 'ended');
});

it('the APV clip plays in reverse, and when the proxy is turned off', async () => {
  const player = Object.assign(await open(), { loop: true });
  const isApv = async () => {
    await until(() => !showsProxy(player));
    const frame = player.currentFrame;
    await until(() => player.currentFrame !== frame);
    assert.isFalse(await isGreen(player));
  };
  await player.play();
  await until(() => showsProxy(player));
  player.playbackRate = -1;
  await isApv();
  player.playbackRate = 1;
  await until(() => showsProxy(player));
  badgeOf(player).click();
  await isApv();
});

it('a proxy that is missing, unplayable or of another length gives one warning, and the clip plays', async () => {
  const short = URL.createObjectURL(await proxyOf(CLIPS['23.976'], { to: 9 }));
  for (const proxy of ['/missing.mp4', URL.createObjectURL(new Blob(['text'])), short]) {
    const player = await mount(counterMp4(20));
    const warnings = [];
    player.addEventListener('warning', ({ detail }) => warnings.push(detail.message));
    await Promise.all([next(player, 'warning'), next(player, 'ended'), Object.assign(player, { proxy }).play()]);
    assert.deepEqual([warnings.length, player.currentFrame], [1, 19]);
    assert.match(warnings[0], /^The proxy/);
  }
});

it('changing the proxy during playback goes on from where the clip is', async () => {
  const player = Object.assign(await open(), { playbackRate: 0.25 });
  const other = URL.createObjectURL(await proxyOf(CLIPS['23.976']));
  await player.play();
  await until(() => showsProxy(player) && player.currentFrame >= 6);
  const before = player.currentFrame;
  const seen = [];
  watchFrames(player, () => seen.push(player.currentFrame));
  player.proxy = other;
  await until(() => player.currentFrame > before + 1);
  assert.isAtLeast(Math.min(...seen), before);
});

for (const [change, apply] of Object.entries({
  'is removed': (player) => player.removeAttribute('proxy'),
  'is turned off': (player) => badgeOf(player).click(),
}))
  it(`the clip does not step back when a proxy whose clock is behind its picture ${change}`, async () => {
    const player = Object.assign(await open(), { playbackRate: 0.25 });
    await player.play();
    await until(() => showsProxy(player) && player.currentFrame >= 6);
    const video = findDeep(player, 'video[src]');
    Object.defineProperty(video, 'currentTime', { value: video.currentTime - 0.1, writable: true });
    const before = player.currentFrame;
    const seen = [];
    watchFrames(player, () => seen.push(player.currentFrame));
    apply(player);
    await until(() => !showsProxy(player) && player.currentFrame > before + 1);
    assert.isAtLeast(Math.min(...seen), before);
  });
