import { assert } from 'chai';
import {
  corpus,
  counterOf,
  create,
  mount,
  next,
  origin,
  patchesOf,
  screenshot,
  textOf,
  unmountAll,
} from '../support/browser.js';
import { assertNear } from '../support/near.js';
import { beepAfter, blobOf } from '../support/simulation/scheduled-sound.js';

afterEach(unmountAll);

const AROUND = [
  [0, 0, [255, 0, 0]],
  [90, 0, [0, 255, 0]],
  [180, 0, [0, 0, 255]],
  [-90, 0, [255, 255, 0]],
  [0, 90, [255, 255, 255]],
  [0, -90, [0, 0, 0]],
];

const CHECKS = {
  patches: async (url, { patches }) => assertNear(await patchesOf(await mount(url), 32), patches, 2),
  async counter(url, { md5, frameRate }) {
    const player = await mount(url);
    const moves = [
      [() => player.seekToFrame(50), 50],
      [() => player.stepFrames(-1), 49],
      [() => ((player.currentTime = 77 / frameRate), next(player, 'seeked')), 77],
    ];
    const playOut = () =>
      player.seekToFrame(md5.length - 6).then(() => Promise.all([player.play(), next(player, 'ended')]));
    for (const [move, frame] of [...moves, [playOut, md5.length - 1]]) {
      await move();
      assert.deepEqual([await counterOf(player), player.currentFrame], [frame, frame]);
    }
  },
  async audio(url) {
    const player = await mount(await blobOf(url));
    const heard = [await beepAfter(player, 0), await beepAfter(player, 0.5)];
    heard.push(await beepAfter(Object.assign(player, { playbackRate: 1.25 }), 1.6));
    assertNear(
      heard.map(({ time }) => time),
      [0, 1, 2],
      1 / 30,
    );
  },
  async displaySize(url, { displaySize, rotation }) {
    const player = await mount(url);
    const { width, height, at } = await screenshot(player);
    assert.deepEqual([player.videoWidth, player.videoHeight, width, height], [...displaySize, ...displaySize]);
    assertNear(at(8, rotation === 90 ? 8 : height - 8), [255, 0, 0], 12);
  },
  async times(url, { times }) {
    const player = await mount(url);
    for (const [frame, time] of Object.entries(times))
      assertNear(await player.seekToFrame(Number(frame)).then(() => player.currentTime), time, 1e-9);
  },
  async timecodes(url, { timecodes }) {
    const player = await mount(url);
    for (const [frame, label] of Object.entries(timecodes))
      assert.equal(await player.seekToFrame(Number(frame)).then(() => player.timecode), label);
  },
  async playable(url, { playable }) {
    const player = await mount(url, { 'every-frame': '' });
    await Promise.all([player.play(), next(player, 'ended')]);
    assert.deepEqual([await counterOf(player), player.frameCount], [playable.length - 1, playable.length]);
    assert.isNotEmpty(player.warnings);
  },
  async error(url, { error, about }) {
    // `openMedia` refuses another codec, but the element plays it.
    if (/another codec/.test(about)) return assert.equal((await mount(url)).info.codec, 'h264');
    const player = create(url);
    await next(player, 'error');
    assert.equal(player.error.cause.code, error);
    assert.include(textOf(player, 'error'), player.error.message);
  },
  async centre(url, { centre, about }) {
    const player = await mount(url, { width: 320, height: 180 });
    assertNear((await screenshot(player)).middle, centre, 3);
    for (const [yaw, pitch, color] of /Whole|Cubemap/.test(about) ? AROUND : [])
      assertNear((await screenshot(Object.assign(player, { yaw, pitch }))).middle, color, 3);
  },
};

describe('the corpus', () => {
  if (corpus.length === 0) it('is skipped without APV_CORPUS');
  for (const entry of corpus) {
    for (const [field, check] of Object.entries(CHECKS)) {
      if (entry[field]) it(`${entry.file} has its ${field}`, () => check(`${origin}/corpus/${entry.file}`, entry));
    }
  }
});
