// The same scripts pass for APV and for other codecs, judged by the counter in the picture.
import { assert } from 'chai';
import {
  counterOf,
  create,
  engine,
  findDeep,
  mount,
  next,
  pixelsOf,
  readCounter,
  serve,
  unmountAll,
  until,
} from '../support/browser.js';
import { counterMp4 } from '../support/files/clips.js';

afterEach(unmountAll);

const fixture = async (name) =>
  name === 'APV'
    ? counterMp4(60)
    : new Uint8Array(await (await fetch(`/test/fixtures/other-codecs/${name}`)).arrayBuffer());
const SIZE = { width: 320, height: 64, muted: '' };
const shows = (player, counter) =>
  until(async () => (await counterOf(player)) === counter).catch(async () =>
    assert.equal(await counterOf(player), counter),
  );

for (const [name, first = 0] of [
  ['APV'],
  ['h264.mp4'],
  ['no-edit-list.mp4'],
  ['trimmed.mov', 21],
  ['uneven.mp4'],
  ['fragmented.mp4'],
  ['h264.mkv'],
  ['vp9.webm'],
])
  it(`${name} seeks, steps, pauses and ends on exact frames`, async () => {
    const player = await mount(await fixture(name), SIZE);
    await shows(player, first);
    for (const frame of [17, 2, 31]) {
      await player.seekToFrame(frame);
      assert.equal(readCounter(pixelsOf(await player.grabFrame())), first + frame, `the grab of frame ${frame}`);
    }
    await player.stepFrames(-1);
    await shows(player, first + 30);

    Object.assign(player, { range: { from: 5, to: 12 }, playbackRate: 2 });
    await Promise.all([next(player, 'pause'), player.play()]);
    assert.equal(player.currentFrame, 12);
    await shows(player, first + 12);

    player.range = null;
    await Promise.all([next(player, 'ended'), player.play()]);
    assert.deepEqual([player.currentFrame, player.frameCount, player.warnings], [59 - first, 60 - first, []]);
    await shows(player, 59);
  });

it('the frames that an edit list cuts off are not played', async () => {
  const player = Object.assign(await mount(await fixture('trimmed.mov'), SIZE), { playbackRate: 0.125 });
  await player.play();
  await until(() => player.currentFrame >= 2);
  assert.isAbove(await counterOf(player), 21);
});

it('a clip ends also if its video stops at the duration without saying so', async () => {
  const player = await mount(await fixture('no-edit-list.mp4'), SIZE);
  const video = findDeep(player, 'video[src]');
  await Object.assign(player, { playbackRate: 0.125 }).play();
  const stopped = {
    currentTime: { value: 1.999999999, writable: true },
    duration: { value: 2 },
    ended: { value: false },
  };
  Object.defineProperties(video, stopped).dispatchEvent(new Event('timeupdate'));
  await until(() => player.ended);
  assert.equal(player.currentFrame, 59);
});

it('the frame before a key frame is exact beside audio with priming', async () => {
  const player = await mount(await fixture('primed-120.mp4'), SIZE);
  for (const frame of [15, 31, 30]) {
    await player.seekToFrame(frame);
    await shows(player, frame);
  }
});

it('a pause rests on the frame that it reports, also after playing backwards', async () => {
  const player = await mount(await fixture('h264.mp4'), { ...SIZE, loop: '' });
  for (const playbackRate of [0.5, -1]) {
    await player.seekToFrame(30);
    await Object.assign(player, { playbackRate }).play();
    await until(() => player.currentFrame !== 30);
    player.pause();
    const frame = player.currentFrame;
    await shows(player, frame);
    assert.equal(player.currentFrame, frame);
  }
});

it('one tag goes from codec to codec, with its info and timecode', async () => {
  const player = await mount(await fixture('APV'), SIZE);
  for (const [name, codec, timecode] of [
    ['h264.mp4', 'h264', '01:00:00:09'],
    ['APV', 'apv', '00:00:00:09'],
    ['vp9.webm', 'vp9', '00:00:00:09'],
  ]) {
    player.src = (await serve(await fixture(name))).url;
    player.srcObject = null;
    await player.seekToFrame(9);
    assert.deepEqual([player.info.codec, player.timecode], [codec, timecode]);
    await shows(player, 9);
  }
  assert.notEqual(player.canPlayType('video/webm; codecs="vp9"'), '');
});

it('what needs the coded samples is refused with the reason', async () => {
  const player = await mount(await fixture('vp9.webm'), { ...SIZE, 'color-transfer': 'pq' });
  assert.match(await player.probe(1, 1).catch(({ message }) => message), /probe cannot be used.*not APV/);
  await until(() => /color-transfer.*not APV/.test(player.warnings.join()));
  const guarded = Object.assign(create((await serve(await fixture('vp9.webm'))).url), {
    headers: { Authorization: 'Bearer 1' },
  });
  await next(guarded, 'error');
  assert.match(guarded.error.message, /VP9.*`headers` cannot apply/);
});

// GStreamer decodes ProRes.
if (engine !== 'webkit')
  it('a codec that the browser lacks is named, and does not play as audio alone', async () => {
    const player = create(await fixture('prores.mov'));
    await next(player, 'error');
    assert.match(player.error.message, /ProRes.*cannot play/);
  });

it('without CORS a clip plays by time alone, and has no frame controls', async () => {
  const player = await mount((await serve(await fixture('vp9.webm'), 'cors=0')).url, { ...SIZE, controls: '' });
  player.currentTime = 1.01;
  await next(player, 'seeked');
  await until(() => findDeep(player, '[part~=play-button]'));
  assert.deepEqual(
    [player.frameCount, player.info, player.currentTime, Math.round(player.duration)],
    [0, null, 1.01, 2],
  );
  assert.isNotOk(findDeep(player, '[part=frame], [part~=step-back-button]'));
  player.controls = false;
  await shows(player, 30);
});
