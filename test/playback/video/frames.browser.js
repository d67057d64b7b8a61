import { assert } from 'chai';
import { ApvPlayer } from '../../../dist/apv-player.js';
import {
  counterOf,
  create,
  jobsDuring,
  mount,
  next,
  patching,
  screenshot,
  textOf,
  unmountAll,
  until,
  watchFrames,
} from '../../support/browser.js';
import { join, patched } from '../../support/files/bytes.js';
import { counterFrames, counterMp4, counterRaw, counterTrack, patchFrame } from '../../support/files/clips.js';
import { encode, rawStream } from '../../support/files/encoder.js';
import * as mkv from '../../support/files/matroska.js';
import { mp4, mp4Fragments, timecodeTrack } from '../../support/files/mp4.js';
import { assertNear } from '../../support/near.js';

afterEach(unmountAll);

const ntsc = (timescale) =>
  Array.from(
    { length: 40 },
    (_, i) => Math.round(((i + 1) * 1001 * timescale) / 30000) - Math.round((i * 1001 * timescale) / 30000),
  );
const FILES = {
  raw: counterRaw(40),
  MP4: counterMp4(40, { duration: 1001 }),
  'MP4 with a coarse timescale': counterMp4(40, { timescale: 1000, durations: ntsc(1000) }),
  fragments: join(mp4Fragments([counterTrack(40, { start: 90000 })])),
  Matroska: mkv.matroska([mkv.videoEntry(counterFrames(40), 320, 64)]),
};

async function assertShows(player, index) {
  assert.deepEqual([await counterOf(player), player.currentFrame], [index, index]);
}

describe('frames', () => {
  for (const [name, bytes] of Object.entries(FILES)) {
    it(`shows the frame that currentFrame names, in ${name}`, async () => {
      const player = await mount(bytes);
      await assertShows(player, 0);
      await player.seekToFrame(25);
      await player.stepFrames(-3);
      await assertShows(player, 22);
      for (let n = 0; n < 40; n++) {
        player.currentTime = n / player.frameRate;
        await next(player, 'seeked');
        assert.equal(player.currentFrame, n);
      }
      await player.seekToFrame(35);
      await Promise.all([player.play(), next(player, 'ended')]);
      await assertShows(player, 39);
      assert.deepEqual([player.frameCount, player.currentTime], [40, player.duration]);
    });
  }

  it('adds up steps that are not awaited, and clamps them', async () => {
    const player = create(counterRaw(40));
    await Promise.all([player.seekToFrame(10), player.stepFrames(1), player.stepFrames(1), player.stepFrames(5)]);
    await assertShows(player, 17);
    await player.stepFrames(100);
    await player.stepFrames(-1);
    await assertShows(player, 38);
    await player.seekToFrame(-5);
    await assertShows(player, 0);
  });

  it('pauses on the frame that it shows, with a time inside that frame', async () => {
    const player = await mount(FILES.Matroska, { loop: '' });
    for (const count of [2, 4, 7]) {
      const frames = watchFrames(player);
      await player.play();
      await until(() => frames.length >= count && !player.seeking);
      player.pause();
      const frame = player.currentFrame;
      const time = player.currentTime;
      await assertShows(player, frame);
      player.currentTime = time;
      await next(player, 'seeked');
      await assertShows(player, frame);
    }
  });

  it("follows the file's timestamps, and never shows a frame early", async () => {
    const player = await mount(counterMp4(4, { durations: [3000, 12000, 3000, 3000] }));
    const frames = watchFrames(player, (frame) => (frame.clock = player.currentTime));
    await Promise.all([player.play(), next(player, 'ended')]);
    assertNear(
      frames.map(({ mediaTime }) => mediaTime),
      frames.map(({ index }) => [0, 0.1, 0.5, 0.6][index]),
      1e-9,
    );
    assert.isTrue(frames.length > 0 && frames.every(({ clock, mediaTime }) => clock >= mediaTime - 1e-5));
  });

  it('loops, and plays backwards', async () => {
    const player = await mount(counterRaw(10), { loop: '' });
    const frames = watchFrames(player);
    await player.play();
    await until(() => frames.filter(({ index }) => index === 0).length >= 2);
    player.loop = false;
    await player.stepFrames(9);
    player.playbackRate = -1;
    frames.length = 0;
    await Promise.all([player.play(), next(player, 'pause').then(() => until(() => player.paused))]);
    await assertShows(player, 0);
    assert.deepEqual(
      frames.map(({ index }) => index),
      frames.map(({ index }) => index).sort((a, b) => b - a),
    );
  });

  it('takes the rate of a raw stream from frame-rate, and timecode from its track', async () => {
    const player = await mount(counterRaw(40), { 'frame-rate': '24000/1001' });
    await player.seekToFrame(25);
    assertNear([player.frameRate, player.duration], [23.976, 40 / 23.976], 1e-3);
    assert.equal(player.timecode, '00:00:01:01');
    player.frameRate = 10;
    await next(player, 'seeked');
    assert.deepEqual([player.duration, player.currentTime, player.currentFrame], [4, 2.5, 25]);
    assert.equal((await mount(mp4([counterTrack(3), timecodeTrack(17982, 1)]))).timecode, '00:10:00;00');
  });

  it('draws nothing over the picture without controls', async () => {
    const { at } = await screenshot(await mount(rawStream([patchFrame(Array(32).fill([0, 1, 0]))])));
    for (let i = 0; i < 256 * 128; i += 7) assertNear(at(i % 256, i >> 8), [0, 255, 0], 1);
  });

  it('applies the filters attribute, and reports a bad one', async () => {
    const player = await mount(counterRaw(3), { filters: 'crop_tiles=width=256' });
    assert.equal(player.videoWidth, 256);
    player.filters = 'apv_metadata=full_range_flag=1';
    await next(player, 'resize');
    assertNear((await screenshot(player)).at(300, 8), [16, 16, 16], 1);
    assert.throws(() => (player.filters = 'sharpen'), TypeError, /no filter "sharpen"/);
    player.setAttribute('filters', 'sharpen');
    assert.match((await next(player, 'warning')).detail.message, /no filter "sharpen".*apv_metadata/);
    assert.isNull(player.error);
    await assertShows(player, 0);
  });
});

describe('quality and load', () => {
  const large = rawStream(
    Array(45).fill(encode({ width: 1280, height: 256, sample: (plane, x) => (plane ? 512 : 300 + (x % 3) * 100) })),
  );
  const scalesOf = (jobs) => [...new Set(jobs.map(({ scale }) => scale))];

  it('plays at the smallest scale that covers its pixels, and pauses on the exact frame', async () => {
    for (const [width, attributes, scale] of [
      [640, {}, 2],
      [641, {}, 1],
      [160, {}, 8],
      [160, { 'full-quality': '' }, 1],
    ]) {
      const player = await mount(large, { width, height: 200, 'every-frame': '', loop: '', ...attributes });
      await player.play();
      await until(() => player.currentFrame > 2);
      const someJobs = (jobs) => until(() => jobs.length > 0);
      assert.deepEqual(scalesOf(await jobsDuring(someJobs)), [scale]);
      assert.deepEqual((await player.probe(2, 0)).samples, [500, 512, 512]);
      assert.deepEqual(scalesOf(await jobsDuring((jobs) => (player.pause(), someJobs(jobs)))), [1]);
    }
  });

  it('draws nothing again while nothing changes', async () => {
    await screenshot(await mount(counterRaw(1), { controls: '' }));
    let draws = 0;
    const paints = async () => {
      for (let i = 0; i < 20; i++) await new Promise(requestAnimationFrame);
    };
    await patching(WebGL2RenderingContext.prototype, 'drawArrays', () => draws++, paints);
    assert.equal(draws, 0);
  });

  it('counts every frame as shown or dropped, and with every-frame drops none', async () => {
    for (const everyFrame of [false, true]) {
      const player = await mount(counterRaw(40), everyFrame ? { 'every-frame': '' } : {});
      const frames = watchFrames(player);
      await Promise.all([Object.assign(player, { playbackRate: 16 }).play(), next(player, 'ended')]);
      const { droppedVideoFrames: dropped, totalVideoFrames: total } = player.getVideoPlaybackQuality();
      assert.deepEqual([total, dropped, dropped === 0], [40, 39 - frames.length, everyFrame]);
    }
  });

  it('still plays with a budget of one byte', async () => {
    assert.equal(ApvPlayer.memoryBudget, 2 ** 29);
    assert.throws(() => (ApvPlayer.memoryBudget = 0), TypeError);
    ApvPlayer.memoryBudget = 1;
    try {
      const player = await mount(counterRaw(10));
      await Promise.all([player.play(), next(player, 'ended')]);
      await assertShows(player, 9);
    } finally {
      ApvPlayer.memoryBudget = 2 ** 29;
    }
  });
});

describe('damage', () => {
  const frames = counterFrames(6);

  it('conceals a corrupt tile, with a warning', async () => {
    const player = await mount(rawStream(frames.with(5, patched(frames[5], 56, [0x40, 0, 0, 0, 0]))));
    await player.seekToFrame(5);
    const { at } = await screenshot(player);
    assertNear(
      [at(100, 16), at(272, 16), at(304, 16)],
      [
        [130, 130, 130],
        [0, 0, 0],
        [255, 255, 255],
      ],
      2,
    );
    assert.deepEqual(player.warnings, ['Frame 5 is damaged. These tiles are concealed: 0.']);
  });

  it('says so in place of a frame that cannot be decoded, and plays on', async () => {
    const player = await mount(rawStream(frames.map((frame, i) => (i % 3 ? frame : patched(frame, 21, [0x12])))));
    await player.seekToFrame(3);
    assert.match(textOf(player, 'error'), /Frame 3 cannot be shown.*chroma_format_idc/);
    await Promise.all([player.play(), next(player, 'ended')]);
    await assertShows(player, 5);
    assert.deepEqual([player.error, player.warnings.length], [null, 2]);
  });

  it('plays what a truncated file holds', async () => {
    const player = await mount(counterMp4(12).subarray(0, -10));
    await Promise.all([player.play(), next(player, 'ended')]);
    await assertShows(player, 10);
    assert.match(player.warnings.join(), /truncated/);
  });

  it('shows an error in the player, as text', async () => {
    const player = create(counterMp4(1, { codec: '<b>x' }));
    await next(player, 'error');
    assert.deepEqual(
      [player.error.code, player.error.cause.name, player.error.cause.code],
      [4, 'ApvError', 'unsupported'],
    );
    assert.include(textOf(player, 'error'), 'The clip is "<b>x"');
    assert.equal((await player.play().catch((error) => error)).name, 'NotSupportedError');
  });

  it('replaces a worker that dies, loudly or in silence', async () => {
    const player = await mount(counterRaw(40));
    for (const [frame, kill] of [
      [10, (worker) => worker.terminate()],
      [30, (worker) => worker.dispatchEvent(new ErrorEvent('error', { message: 'It fell over.' }))],
    ]) {
      let killed = false;
      const post = function (original, ...args) {
        original(...args);
        if (!killed) queueMicrotask(() => kill(this));
        killed = true;
      };
      await patching(Worker.prototype, 'postMessage', post, () => player.seekToFrame(frame));
      await assertShows(player, frame);
    }
  });

  it('draws again after its WebGL context is lost', async () => {
    const player = await mount(counterRaw(40));
    await player.seekToFrame(21);
    for (let loss = 0; loss < 2; loss++) {
      const canvas = player.shadowRoot.querySelector('[part=picture]');
      canvas.getContext('webgl2').getExtension('WEBGL_lose_context').loseContext();
      await until(() => !canvas.isConnected);
      await assertShows(player, 21);
    }
  });
});
