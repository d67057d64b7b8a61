import assert from 'node:assert/strict';
import { test } from 'node:test';
import { openMedia } from '../../dist/core.js';
import { renderFrame } from '../../dist/review.js';
import { patchFrame } from '../support/files/clips.js';
import { corpus, corpusFolder, needsCorpus } from '../support/corpus.js';
import { cll, encode, fromRgb, metadataUnit, rawStream } from '../support/files/encoder.js';
import { mp4, videoTrack } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';
import { cdn, openPlayer } from '../support/pages.js';

const COLORS = [
  [0.1, 0.1, 0.1],
  [0.58, 0.58, 0.58],
  [0.7, 0.4, 0.2],
  [0.2, 0.6, 0.3],
  [0.3, 0.3, 0.75],
  [0.9, 0.9, 0.9],
  [0.5, 0.2, 0.5],
  [0, 0, 0],
];
const LUT = 'LUT_1D_SIZE 2\n1 1 1\n0 0 0\n';
const render = async (source, options) => renderFrame(await openMedia(source), 0, options);
const colorAt = ({ width, data }, x, y) =>
  [0, 1, 2].map((channel) => data[4 * (Math.floor(y) * width + Math.floor(x)) + channel]);
/** Along the longer side. */
const patchesOf = (still) =>
  COLORS.map((_, i) =>
    colorAt(
      still,
      ...[still.width, still.height].map((side) =>
        side === Math.max(still.width, still.height) ? (side * (i + 0.5)) / 8 : side / 2,
      ),
    ),
  );

for (const [name, transfer, matrix, options, attributes] of [
  ['SDR', 1, undefined, {}, ''],
  ['PQ, turned', 16, [0, 1, -1, 0], { height: 64 }, ''],
  ['HLG, mirrored', 18, [-1, 0, 0, 1], { width: 512 }, ''],
  [
    'overrides, turned back',
    1,
    [0, -1, 1, 0],
    { colorTransfer: 'pq', peakNits: 4000 },
    'color-transfer="pq" peak-nits="4000"',
  ],
  ['a LUT, turned and mirrored', 16, [0, 1, 1, 0], { lut: new Blob([LUT]) }, `lut="${cdn.add(Buffer.from(LUT)).url}"`],
])
  test(`it agrees with grabFrame: ${name}`, async () => {
    const frame = patchFrame(COLORS, { kr: 0.2627, kb: 0.0593, color: [9, transfer, 9] }, metadataUnit([cll(2000, 9)]));
    const bytes = mp4([videoTrack([frame], 256, 32, { matrix })]);
    const { player } = await openPlayer(bytes, `${attributes}>`);
    const grabbed = await player.evaluate(
      async (element, size) => {
        const bitmap = await element.grabFrame(size);
        const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext('2d');
        context.drawImage(bitmap, 0, 0);
        return {
          width: bitmap.width,
          height: bitmap.height,
          data: [...context.getImageData(0, 0, bitmap.width, bitmap.height).data],
        };
      },
      { width: options.width, height: options.height },
    );
    const still = await render(bytes, options);
    assert.deepEqual([still.width, still.height, still.data[3]], [grabbed.width, grabbed.height, 255]);
    assertNear(patchesOf(still), patchesOf(grabbed), 2);
  });

test('fine stripes become an even grey at any size', async () => {
  const bytes = rawStream([
    encode({ width: 512, height: 64, qp: 0, sample: fromRgb((x) => Array(3).fill(0.5 + 0.4 * Math.sin(2.1 * x))) }),
  ]);
  for (const width of [23, 50, 100, 170]) {
    const still = await render(bytes, { width });
    assertNear(
      Array.from({ length: width - 4 }, (_, x) => colorAt(still, x + 2, 1)[1]),
      Array(width - 4).fill(128),
      12,
    );
  }
});

test('it runs in a worker', async () => {
  const { page } = await openPlayer(rawStream([patchFrame(COLORS)]), '>');
  const source = `Promise.all([import('${cdn.origin}/dist/core.js'), import('${cdn.origin}/dist/review.js')])
    .then(async ([core, review]) => review.renderFrame(await core.openMedia('${await page.locator('apv-player').getAttribute('src')}'), 0))
    .then(({ data }) => postMessage(data[0]), (error) => postMessage(error.message))`;
  const run = (code) =>
    new Promise(
      (resolve) => (new Worker(URL.createObjectURL(new Blob([code]))).onmessage = ({ data }) => resolve(data)),
    );
  assertNear(await page.evaluate(run, source), 25.5, 1);
});

test('a bad option is refused by name', async () => {
  for (const options of [{ width: 0 }, { toneMap: 'filmic' }])
    await assert.rejects(
      render(rawStream([patchFrame(COLORS)]), options),
      new RegExp(`TypeError: \`${Object.keys(options)}`),
    );
});

test("the corpus's patches have their colours", needsCorpus, async () => {
  for (const { file, patches } of corpus.filter((entry) => entry.patches)) {
    const still = await render(`${corpusFolder}/${file}`);
    assertNear(
      patches.map((_, i) => colorAt(still, 16 + 32 * (i % 8), 16 + 32 * (i >> 3))),
      patches,
      2,
    );
  }
});
