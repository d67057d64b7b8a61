import { assert } from 'chai';
import { jobsDuring, mount, screenshot, watchFrames, unmountAll, until } from '../support/browser.js';
import { u32, u8 } from '../support/files/bytes.js';
import { encode, fromRgb, pq } from '../support/files/encoder.js';
import { full, mp4, sphericalBox, videoTrack } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';

afterEach(unmountAll);

const RADIANS = Math.PI / 180;
const SIZE = { width: 200, height: 200 };
const DIRECTIONS = [
  [0, 0],
  [90, 0],
  [180, 0],
  [-90, 0],
  [0, 90],
  [0, -90],
  [45, 35],
  [-135, -35],
];

/** Every direction has a colour of its own, so a face that is turned or mirrored shows. */
const colorOf = (direction) => direction.map((value) => 0.5 + (0.45 * value) / Math.hypot(...direction));
const fromAngles = (yaw, pitch) => [Math.sin(yaw) * Math.cos(pitch), Math.sin(pitch), -Math.cos(yaw) * Math.cos(pitch)];
const equirectangular =
  (width, height, from = 0, to = 1) =>
  (x, y) =>
    colorOf(
      fromAngles(2 * Math.PI * (from + ((to - from) * (x + 0.5)) / width - 0.5), Math.PI * (0.5 - (y + 0.5) / height)),
    );

function cubemap(padding) {
  return (x, y) => {
    const a = (2 * ((x % 96) - padding + 0.5)) / (96 - 2 * padding) - 1;
    const b = 1 - (2 * ((y % 96) - padding + 0.5)) / (96 - 2 * padding);
    const faces = [
      [1, b, a],
      [-1, b, -a],
      [a, 1, b],
      [a, -1, -b],
      [a, b, -1],
      [-a, b, 1],
    ];
    return Math.max(Math.abs(a), Math.abs(b)) > 1
      ? [1, 1, 1]
      : colorOf(faces[Math.floor(y / 96) * 3 + Math.floor(x / 96)]);
  };
}

function clipOf(width, height, rgb, boxes, options = {}, count = 1) {
  return mp4([
    videoTrack(Array(count).fill(encode({ width, height, qp: 0, sample: fromRgb(rgb), ...options })), width, height, {
      boxes,
    }),
  ]);
}

const equi = (left = 0, right = 0, pose) =>
  sphericalBox(full('equi', 0, u32(0, 0, left * 2 ** 32, right * 2 ** 32)), pose);
const whole = (boxes) => clipOf(512, 256, equirectangular(512, 256), boxes);
const bytesOf = (direction) => colorOf(direction).map((value) => 255 * value);

/** Checks a grid of pixels against the directions in which a camera of 90 degrees would see them. */
async function assertView(player, yaw, pitch, tolerance = 4, step = 11) {
  Object.assign(player, { yaw, pitch });
  const { at } = await screenshot(player);
  const [forward, up, right] = [
    [yaw, pitch],
    [yaw, pitch + 90],
    [yaw + 90, 0],
  ].map(([a, b]) => fromAngles(a * RADIANS, b * RADIANS));
  for (let i = 0; i < 200 * 200; i += step) {
    const x = i % 200;
    const y = Math.floor(i / 200);
    const direction = forward.map(
      (value, axis) => value + ((x + 0.5) / 100 - 1) * right[axis] + (1 - (y + 0.5) / 100) * up[axis],
    );
    assertNear(at(x, y), bytesOf(direction), tolerance, `yaw ${yaw}, pitch ${pitch}, at ${x}, ${y}`);
  }
}

describe('360 video', () => {
  it('shows an equirectangular sphere in every direction, with no seam', async () => {
    const player = await mount(whole([equi()]), SIZE);
    assert.equal(player.projection, 'equirectangular');
    for (const [yaw, pitch] of DIRECTIONS) await assertView(player, yaw, pitch, 3, 1);
  });

  it('shows each face of a cubemap the right way round, and never its padding', async () => {
    for (const padding of [0, 6]) {
      const player = await mount(
        clipOf(288, 192, cubemap(padding), [sphericalBox(full('cbmp', 0, u32(0, padding)))]),
        SIZE,
      );
      for (const [yaw, pitch] of DIRECTIONS) await assertView(player, yaw, pitch, 5, 1);
    }
  });

  it('is black outside its bounds', async () => {
    const player = await mount(clipOf(256, 256, equirectangular(256, 256, 0.25, 0.75), [equi(0.25, 0.25)]), SIZE);
    await assertView(player, 30, 0);
    player.yaw = 180;
    assert.deepEqual((await screenshot(player)).middle, [0, 0, 0]);
  });

  it("applies the file's pose", async () => {
    // Yaw brings what was at the right to the front, pitch what was below, and roll what was at the right to the top.
    for (const [pose, x, y, direction] of [
      [[90, 0, 0], 100, 100, [1, 0, 0]],
      [[0, 90, 0], 100, 100, [0, -1, 0]],
      [[0, 0, 90], 100, 0, [1, 0, -1]],
    ]) {
      assertNear(
        (await screenshot(await mount(whole([equi(0, 0, pose)]), SIZE))).at(x, y),
        bytesOf(direction),
        3,
        `${pose}`,
      );
    }
  });

  it('narrows its view by fov', async () => {
    const player = await mount(whole([equi()]), { ...SIZE, fov: 40 });
    assertNear((await screenshot(player)).at(199, 100), bytesOf(fromAngles(20 * RADIANS, 0)), 3);
  });

  it('takes its projection from the attribute, and shows a mesh flat with a warning', async () => {
    await assertView(await mount(whole([]), { ...SIZE, projection: 'equirectangular' }), 90, 0);
    for (const [boxes, attributes, warnings] of [
      [[equi()], { projection: 'flat' }, /^$/],
      [[sphericalBox(full('mshp', 0))], {}, /mesh.*flat/],
    ]) {
      const player = await mount(whole(boxes), attributes);
      assertNear((await screenshot(player)).at(384, 128), bytesOf([1, 0, 0]), 3);
      assert.equal(player.projection, 'flat');
      assert.match(player.warnings.join(), warnings);
    }
  });

  it('shows one eye of a stereo clip', async () => {
    const left = equirectangular(512, 256);
    const player = await mount(
      clipOf(512, 512, (x, y) => (y < 256 ? left(x, y) : [1, 0, 1]), [equi(), full('st3d', 0, u8(1))]),
      SIZE,
    );
    await assertView(player, 0, -90);
    player.eye = 'right';
    player.pitch = 90;
    assertNear((await screenshot(player)).middle, [255, 0, 255], 2);
    assert.deepEqual([player.videoWidth, player.videoHeight], [512, 256]);
  });

  it('maps tones as for flat video', async () => {
    const player = await mount(
      clipOf(64, 32, () => Array(3).fill(pq(203)), [equi()], { color: [9, 16, 9] }),
      SIZE,
    );
    assertNear((await screenshot(player)).middle, [229, 229, 229], 1.5);
  });

  it('decodes only the tiles in view while it plays, and fills in the rest when it turns', async () => {
    const tiles = { tileWidth: 2, tileHeight: 2, qp: 10 };
    const clips = [
      [clipOf(512, 256, equirectangular(512, 256), [equi()], tiles, 30), 128],
      [clipOf(288, 192, cubemap(0), [sphericalBox(full('cbmp', 0, u32(0, 0)))], tiles, 30), 54],
    ];
    for (const [bytes, count] of clips) {
      const player = await mount(bytes, { ...SIZE, loop: '', 'full-quality': '' });
      await player.play();
      for (const [yaw, pitch] of [
        [180, 0],
        [45, 35],
        [-60, 88],
        [100, -50],
      ]) {
        Object.assign(player, { yaw, pitch });
        // Whole frames are decoded for a moment after each turn.
        const tilesOf = (jobs) =>
          new Set(jobs.flatMap(({ bands }) => bands.flatMap(({ streams }) => streams.map(({ tile }) => tile))));
        const frames = watchFrames(player);
        const someFrames = () => (frames.splice(0), until(() => frames.length >= 3));
        await until(async () => {
          const { size } = tilesOf(await jobsDuring(someFrames));
          return size > 0 && size < count;
        });
        await assertView(player, yaw, pitch, 6);
      }
      player.pause();
      player.yaw = -80;
      await until(() =>
        assertView(player, -80, 0, 6).then(
          () => true,
          () => false,
        ),
      );
    }
  });
});
