import { assert } from 'chai';
import {
  click,
  counterOf,
  findDeep,
  mount,
  next,
  patchesOf,
  pixelsOf,
  screenshot,
  serve,
  playInWorker,
  unmountAll,
  until,
} from '../support/browser.js';
import { text } from '../support/files/bytes.js';
import { beeps, counterMp4, counterTrack, largeTrack, patchFrame, toPcm } from '../support/files/clips.js';
import { encode, rawStream } from '../support/files/encoder.js';
import { device } from '../support/simulation/fake-audio.js';
import { mp4, pcm16Track, videoTrack } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';
import { soundOf } from '../support/simulation/scheduled-sound.js';
import { tones, tonesIn } from '../support/tones.js';

afterEach(unmountAll);

const orange = rawStream([patchFrame([[0.8, 0.4, 0.2]])]);
const cube = (entry) =>
  `LUT_3D_SIZE 2\n${Array.from({ length: 8 }, (_, i) => entry(i & 1, (i >> 1) & 1, i >> 2).join(' ')).join('\n')}`;
const SWAP = cube((r, g, b) => [b, g, r]);
const NEGATIVE = cube((...rgb) => rgb.map((value) => 1 - value));
const becomes = (read, expected) =>
  until(async () => (await read()).flat().every((value, i) => Math.abs(value - expected[i]) <= 2));

describe('lut', () => {
  it('takes a URL or a File, outlasts the inspector, and reaches probe and grabFrame', async () => {
    const player = await mount(orange, { lut: (await serve(text(SWAP))).url });
    assertNear((await player.probe(9, 9)).display, [51, 102, 204], 1);
    player.inspect = true;
    await until(() => findDeep(player, '[role=tab]'));
    player.inspect = false;
    await becomes(() => patchesOf(player, 1), [51, 102, 204]);
    player.lut = new File([NEGATIVE], 'negative.cube');
    assertNear(pixelsOf(await player.grabFrame()).at(9, 9), [51, 153, 204], 2);
    player.lut = null;
    await becomes(() => patchesOf(player, 1), [204, 102, 51]);
    assert.isEmpty(player.warnings);
  });

  it('warns of one that is bad or missing, and the picture plays', async () => {
    for (const [options, message] of [
      ['', /without its LUT.*Line 2/],
      ['status=404', /without its LUT.*404/],
    ]) {
      const player = await mount(orange, { lut: (await serve(text('LUT_3D_SIZE 2\n0 x 0'), options)).url });
      await until(() => player.warnings.length > 0);
      assert.match(player.warnings[0], message);
      assertNear(await patchesOf(player, 1), [[204, 102, 51]], 2);
    }
  });

  it('applies while a large clip plays in the worker', async () => {
    const player = await mount(mp4([largeTrack(20)]), { width: 320 });
    player.lut = new Blob([NEGATIVE]);
    await playInWorker(player);
    await until(async () => (await counterOf(player)) > 1023 - 20);
  });
});

describe('desqueeze', () => {
  it('widens the natural size and the stills, and ignores nonsense', async () => {
    const player = await mount(counterMp4(1), { desqueeze: '1.5' });
    assert.deepEqual([player.videoWidth, player.offsetWidth, (await player.grabFrame()).width], [480, 480, 480]);
    await next(Object.assign(player, { desqueeze: 2 }), 'resize');
    assert.deepEqual([player.videoWidth, player.videoHeight], [640, 64]);
    assert.throws(() => (player.desqueeze = -1), TypeError, '`desqueeze`');
    player.setAttribute('desqueeze', '-1');
    assert.equal((await next(player, 'warning')).detail.attribute, 'desqueeze');
    assert.equal(player.videoWidth, 320);
  });
});

describe('guides and mask', () => {
  const grey = (options) =>
    mp4([videoTrack([encode({ width: 304, height: 160, sample: () => 512 })], 304, 160, options)]);
  const levels = async (player, ...points) =>
    screenshot(player).then(({ at }) => points.map((point) => at(...point)[1]));

  it('the mask darkens what lies outside its ratio, in the upright picture', async () => {
    const player = await mount(grey(), { mask: '1', width: 400, height: 160 });
    await becomes(() => levels(player, [110, 80], [130, 80], [270, 80], [290, 80], [20, 80]), [33, 130, 130, 33, 255]);
    const turned = await mount(grey({ matrix: [0, 1, -1, 0] }), { mask: '4:5' });
    await becomes(() => levels(turned, [80, 48], [80, 56], [80, 248], [80, 256]), [33, 130, 130, 33]);
  });

  it('the lines lie on the thirds, the safe areas and the centre', async () => {
    const player = await mount(grey(), { guides: 'safe thirds center' });
    const brightest = async (y, xs) => Math.max(...(await levels(player, ...xs.map((x) => [x, y]))));
    await until(async () => (await brightest(30, [100, 101, 102])) > 170);
    for (const [y, x] of [
      [30, 10],
      [30, 15],
      [30, 202],
      [77, 152],
    ])
      assert.isAbove(await brightest(y, [x - 1, x, x + 1]), 170);
    assertNear(await brightest(30, [50, 152]), 130, 2);
  });
});

describe('the sound tools', () => {
  const CHANNELS = [700, 1100, 1500, 60, 1900, 2300];
  const surround = mp4([counterTrack(15), pcm16Track(toPcm(tones(CHANNELS, 0.5), 16), 6, 48000)]);
  const beeping = mp4([counterTrack(60), pcm16Track(toPcm(beeps(2), 16), 2, 48000)]);

  it('solo and mute choose the channels, and a soloed LFE is heard', async () => {
    for (const [attributes, expected] of [
      [{ 'solo-channels': '1 4' }, [60, 700]],
      [{ 'mute-channels': '3' }, [700, 1900]],
    ]) {
      const { left, rate } = await soundOf(await mount(surround, attributes));
      assert.deepEqual(tonesIn(left, CHANNELS, rate), expected);
    }
  });

  it("with step-sound, a step plays its frame's sound", async () => {
    const player = await mount(beeping, { 'step-sound': '' });
    device.contexts.length = 0;
    // Sound that is not ready soon is left out, and the first needs its code to load.
    await until(() => player.seekToFrame(30).then(() => device.contexts[0]?.sources.length > 0));
    assertNear(device.contexts[0].sources[0].buffer.duration, 1 / 30, 0.001);
  });

  it('the panel meters the frame, draws the sound around it, and keeps its solo until the next clip', async () => {
    const player = await mount(beeping, { inspect: '', width: 780, height: 560 });
    await until(() => findDeep(player, '#audio'));
    await click(findDeep(player, '#audio'));
    for (const [frame, level] of [
      [28, '-60.0'],
      [30, '-6.0'],
    ]) {
      await player.seekToFrame(frame);
      await until(() => findDeep(player, '[role=meter]')?.ariaValueNow === level);
    }
    const { at, width, height } = pixelsOf(findDeep(findDeep(player, 'apv-audio-panel'), 'canvas'));
    assert.deepEqual(
      [-6, 6, 0.2 * width].map((dx) => at(width / 2 + dx, 0.17 * height).join() === '127,217,154'),
      [false, true, false],
    );
    await click(findDeep(player, '[aria-label="Solo 2 FR"]'));
    assert.equal(player.getAttribute('solo-channels'), '2');
    player.inspect = false;
    await until(() => !findDeep(player, '#audio'));
    assert.equal(player.getAttribute('solo-channels'), '2');
    player.load();
    await until(() => !player.hasAttribute('solo-channels'));
  });
});

it('two scopes stand side by side where there is room', async () => {
  const player = await mount(orange, { inspect: '', width: 1100, height: 560 });
  await until(() => findDeep(player, '#scopes'));
  findDeep(player, '#scopes').click();
  await until(() => findDeep(player, '[aria-label=Scope]'));
  findDeep(player, '[aria-label=Scope]').lastElementChild.click();
  const boxes = () =>
    ['Waveform', 'Vectorscope'].map((name) => findDeep(player, `canvas[aria-label=${name}]`)?.getBoundingClientRect());
  await until(() => boxes()[1] && boxes()[0].top === boxes()[1].top);
  await until(() => pixelsOf(findDeep(player, 'canvas[aria-label=Vectorscope]')).middle[0] > 0);
  player.width = 780;
  await until(() => boxes()[0].top < boxes()[1].top);
});
