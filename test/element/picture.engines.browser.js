import { assert } from 'chai';
import { mount, next, patchesOf, screenshot, unmountAll, until } from '../support/browser.js';
import { text, u16, u32, u8 } from '../support/files/bytes.js';
import { counterMp4, patchFrame } from '../support/files/clips.js';
import {
  cll,
  encode,
  fromRgb,
  hdr10Plus,
  masteringBytes,
  mdcv,
  metadataUnit,
  pq,
  rawStream,
} from '../support/files/encoder.js';
import { box, full, mp4, videoTrack } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';

afterEach(unmountAll);

const COLORS = [
  [0, 0, 0],
  [1, 1, 1],
  [0.5, 0.5, 0.5],
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
  [0.8, 0.6, 0.2],
  [0.1, 0.3, 0.7],
];
const BYTES = COLORS.map((color) => color.map((value) => 255 * value));
const BT2020 = { kr: 0.2627, kb: 0.0593 };
const RED = [255, 0, 0];
const GREY = [64, 64, 64];
const greys = (values) => values.map((value) => [value, value, value]);
/** Grey patches of so many nits on the display. */
const shown = (...nits) => greys(nits.map((value) => 255 * (1.055 * (value / 203) ** (1 / 2.4) - 0.055)));
const pqFrame = (nits, ...payloads) =>
  patchFrame(greys(nits.map(pq)), { ...BT2020, color: [9, 16, 9] }, payloads.length > 0 && metadataUnit(payloads));
const show = async (frame, count, attributes) => patchesOf(await mount(rawStream([frame]), attributes), count);

describe('the picture rule', () => {
  it('passes BT.709 on unchanged, at any depth and sampling', async () => {
    for (const format of [
      {},
      { chroma: 3, bitDepth: 12, color: [1, 1, 1] },
      { bitDepth: 16, color: [1, 13, 6], kr: 0.299, kb: 0.114 },
    ]) {
      assertNear(await show(patchFrame(COLORS, format), 8), BYTES, 1.5);
    }
  });

  it('reads full-range GBR, YCgCo and monochrome', async () => {
    const planes = (color, convert) =>
      encode({
        width: 256,
        height: 32,
        chroma: 3,
        qp: 0,
        color,
        sample: (plane, x) => convert(...COLORS[x >> 5])[plane],
      });
    assertNear(
      await show(
        planes([1, 1, 0, 1], (r, g, b) => [1023 * g, 1023 * b, 1023 * r]),
        8,
      ),
      BYTES,
      1.5,
    );
    const yCgCo = (r, g, b) => [
      1023 * (g / 2 + (r + b) / 4),
      512 + 1023 * (g / 2 - (r + b) / 4),
      512 + (1023 * (r - b)) / 2,
    ];
    assertNear(await show(planes([1, 1, 8, 1], yCgCo), 8), BYTES, 1.5);
    assertNear(await show(patchFrame(COLORS.slice(0, 3), { chroma: 0 }), 3), BYTES.slice(0, 3), 1.5);
  });

  it('converts other primaries through the sRGB curve', async () => {
    // BT.709's red, in BT.2020.
    const red = [0.6274, 0.0691, 0.0164].map((light) => 1.055 * light ** (1 / 2.4) - 0.055);
    assertNear(await show(patchFrame([red], { ...BT2020, color: [9, 1, 9], bitDepth: 12 }), 1), [RED], 2);
  });

  it('maps PQ by BT.2390, from the first peak that is known', async () => {
    const nits = [26, 100, 203, 500, 1000];
    const expected = shown(26, 99.361, 159.042, 198.856, 203);
    const cases = [
      [],
      [mdcv(1000), cll(0, 0)],
      [mdcv(300), cll(1000, 5)],
      [cll(300, 5), hdr10Plus({ maxscl: [200, 1000, 10] })],
    ];
    for (const payloads of cases) assertNear(await show(pqFrame(nits, ...payloads), 5), expected, 1.5);
    assertNear(await show(pqFrame([100, 203], cll(203, 5)), 2), shown(100, 203), 1.5);
  });

  it('shows HLG for a display of 1000 nits, and ICtCp as light', async () => {
    assertNear(
      await show(patchFrame(greys([0.38, 0.5, 0.75, 1]), { color: [9, 18, 9] }), 4),
      shown(26.24, 50.7, 159.1, 203),
      1.5,
    );
    assertNear(await show(patchFrame(greys([pq(26)]), { color: [9, 16, 14] }), 1), shown(26), 1.5);
  });

  it('follows an HDR10+ curve, frame by frame', async () => {
    const curve = hdr10Plus({ maxscl: [1000, 1, 1], target: 203, curve: [0.2, 0.4, 0.6, 0.9] });
    const player = await mount(
      rawStream([pqFrame([100, 600], curve), pqFrame([100, 600], hdr10Plus({ maxscl: [150, 1, 1] }))]),
    );
    assertNear(await patchesOf(player, 2), shown(0.2 * 203, 0.8125 * 203), 1.5);
    await player.stepFrames(1);
    assertNear(await patchesOf(player, 2), shown(100, 150), 1.5);
  });

  it('uses the EETF where an HDR10+ curve has no anchors and its knee at 0', async () => {
    const [empty, none] = [[0, 0], undefined].map((curve) =>
      pqFrame([20, 100, 600], hdr10Plus({ maxscl: [1000, 1, 1], target: 400, curve })),
    );
    const patches = await patchesOf(await mount(rawStream([empty])), 3);
    assertNear(patches.slice(0, 1), shown(20), 1.5);
    assertNear(patches, await patchesOf(await mount(rawStream([none])), 3), 1);
  });

  it('takes colour and mastering data from the container', async () => {
    const boxes = [
      box('colr', text('nclx'), u16(9, 16, 9), u8(0)),
      box('mdcv', masteringBytes(203, 0, ['green', 'blue', 'red', 'white'], [50000, 10000, 10000])),
    ];
    const player = await mount(mp4([videoTrack([patchFrame(greys([pq(50), pq(190)]))], 256, 32, { boxes })]));
    assertNear(await patchesOf(player, 2), shown(50, 190), 1.5);
  });

  it('lets attributes override each field, the peak and the tone map', async () => {
    const player = await mount(rawStream([patchFrame(greys([pq(26), pq(203)]))]), {
      'color-transfer': 'pq',
      'color-primaries': '9',
      'color-matrix': 'bt2020',
    });
    assertNear(await patchesOf(player, 2), shown(26, 159.042), 1.5);
    player.setAttribute('tone-map', 'clip');
    assertNear(await patchesOf(player, 2), shown(26, 203), 1.5);
    player.removeAttribute('tone-map');
    player.setAttribute('peak-nits', '100');
    assertNear(await patchesOf(player, 2), shown(26, 100), 1.5);
    assertNear(await show(patchFrame(COLORS.slice(0, 2)), 2, { 'color-range': 'full' }), greys([16, 234]), 1.5);
    assertNear(
      await show(patchFrame(COLORS, { kr: 0.299, kb: 0.114, color: [1, 1, 1] }), 8, { 'color-matrix': 'bt601' }),
      BYTES,
      1.5,
    );
  });

  it('warns of an override or a code point that it does not know', async () => {
    const player = await mount(rawStream([patchFrame(COLORS, { color: [1, 1, 15] })]), { 'tone-map': 'filmic' });
    await until(() => player.warnings.length === 2);
    assert.match(player.warnings.join(), /tone-map="filmic".*bt2390, clip.*matrix 15/);
  });

  it('shows Samsung Log through a display transform, detected or chosen', async () => {
    const frame = patchFrame(greys([0.125124, 0.527859, 1]));
    const extra = box('meta', full('keys', 0, u32(1), box('mdta', text('com.samsung.android.logvideo'))));
    const expected = [[0, 0, 0], ...shown(25.9, 203)];
    assertNear(await patchesOf(await mount(mp4([videoTrack([frame], 256, 32)], { extra })), 3), expected, 1.5);
    assertNear(await show(frame, 3, { 'color-transfer': 'samsung-log' }), expected, 1.5);
  });

  it('takes a fourth component as alpha', async () => {
    const player = await mount(
      rawStream([
        patchFrame(
          [
            [1, 0, 0, 1],
            [1, 0, 0, 0.5],
            [1, 0, 0, 0],
          ],
          { chroma: 4 },
        ),
      ]),
    );
    player.style.background = '#00f';
    assertNear(await patchesOf(player, 3), [RED, [127.5, 0, 127.5], [0, 0, 255]], 1.5);
  });

  it('dithers, so that a value between two steps comes out on average', async () => {
    const { at } = await screenshot(await mount(rawStream([patchFrame(greys([100.3 / 255]), { bitDepth: 16 })])));
    assertNear(
      Array.from({ length: 1024 }, (_, i) => at(i & 31, i >> 5)[1]).reduce((a, b) => a + b) / 1024,
      100.3,
      0.1,
    );
  });
});

describe('the geometry', () => {
  it('puts 4:2:2 chroma on the even columns', async () => {
    const sample = (plane, x) => (plane === 0 ? 502 : plane === 1 && x === 8 ? 612 : 512);
    const { at } = await screenshot(await mount(rawStream([encode({ width: 32, height: 16, qp: 0, sample })])));
    assertNear(
      [14, 15, 16, 17, 18].map((x) => at(x, 8)[2]),
      [127.5, 154, 180, 154, 127.5],
      1.5,
    );
  });

  it('shrinks without aliasing, paused and playing', async () => {
    // Point sampling would swing by 127. A tent's largest side lobe lets 12 through.
    const stripes = encode({
      width: 1280,
      height: 128,
      qp: 0,
      sample: fromRgb((x, y) => greys([(y < 64 ? x : y) & 1])[0]),
    });
    for (const width of [500, 300, 111]) {
      const player = await mount(rawStream(Array(60).fill(stripes)), { width, loop: '' });
      for (const playing of [false, true]) {
        if (playing) await player.play().then(() => next(player, 'timeupdate'));
        const { at, height } = await screenshot(player);
        for (const y of [height / 4, (3 * height) / 4])
          assertNear(
            Array.from({ length: width - 8 }, (_, x) => at(x + 4, y)[1]),
            Array(width - 8).fill(127.5),
            12,
            `${width} wide`,
          );
      }
    }
  });

  it('turns and mirrors as the file says', async () => {
    const cases = [
      [[1, 0, 0, 1], 320, [0, 1]],
      [[0, 1, -1, 0], 64, [0, 0]],
      [[-1, 0, 0, -1], 320, [1, 0]],
      [[0, -1, 1, 0], 64, [1, 1]],
      [[-1, 0, 0, 1], 320, [1, 1]],
      [[0, 1, 1, 0], 64, [1, 0]],
    ];
    for (const [matrix, width, [right, bottom]] of cases) {
      const player = await mount(counterMp4(1, { matrix }));
      const image = await screenshot(player);
      assert.deepEqual([player.videoWidth, image.width], [width, width]);
      assertNear(image.at(right ? image.width - 9 : 9, bottom ? image.height - 9 : 9), RED, 2, `${matrix}`);
    }
  });

  it('crops to the clean aperture, and stretches by the pixel aspect', async () => {
    const { at, width, height } = await screenshot(
      await mount(counterMp4(1, { boxes: [box('clap', u32(64, 1, 32, 1, -112, 1, 16, 1)), box('pasp', u32(2, 1))] })),
    );
    assert.deepEqual([width, height], [128, 32]);
    assertNear([at(0, 0), at(26, 31), at(38, 0), at(127, 31)], [RED, RED, GREY, GREY], 2);
  });

  it('follows object-fit and object-position', async () => {
    const player = await mount(counterMp4(1), { width: 320, height: 320 });
    player.style.background = '#00f';
    const redAt = (x, y) => until(async () => (await screenshot(player)).at(x, y)[0] > 250);
    await redAt(8, 180);
    assertNear((await screenshot(player)).at(8, 300), [0, 0, 255], 0);
    player.style.objectFit = 'fill';
    await redAt(8, 310);
    player.style.objectFit = 'cover';
    player.style.objectPosition = 'left top';
    await redAt(150, 300);
  });

  it('follows a change of size and format between frames', async () => {
    const player = await mount(
      rawStream([
        patchFrame(COLORS),
        encode({
          width: 50,
          height: 70,
          chroma: 3,
          bitDepth: 12,
          color: [9, 16, 9],
          sample: fromRgb(() => greys([pq(26)])[0], { bitDepth: 12 }),
        }),
      ]),
    );
    await Promise.all([next(player, 'resize'), player.stepFrames(1)]);
    const { width, height, middle } = await screenshot(player);
    assertNear([width, height, ...middle], [50, 70, ...shown(26)[0]], 1);
  });

  it('shows a picture that is wider than a texture', async () => {
    const player = await mount(
      rawStream([
        encode({
          width: 16384,
          height: 256,
          chroma: 0,
          levels: (_, x) => [x < 8192 ? -2000 : 2000, ...Array(63).fill(0)],
        }),
      ]),
      { width: 640 },
    );
    const { at } = await screenshot(player);
    assert.deepEqual([at(10, 5)[0], at(630, 5)[0]], [0, 255]);
    assert.deepEqual((await player.probe(16383, 255)).samples, [1023]);
  });
});
