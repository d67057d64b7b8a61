import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { join, text, u16, u8 } from '../support/files/bytes.js';
import { counterFrame, patchFrame, scenery } from '../support/files/clips.js';
import { corpus, needsCorpus } from '../support/corpus.js';
import { accessUnit, cll, encode, encodeFrame, mdcv, metadataUnit, rawStream, unit } from '../support/files/encoder.js';
import { grainSet, grainUnit } from '../support/files/film-grain.js';
import { frameHash } from '../support/frame-hash.js';
import { inspect } from '../support/inspector.js';
import { box, mp4, videoTrack } from '../support/files/mp4.js';
import { cdn, eventually } from '../support/pages.js';

const MARKUP = '<img src=x onerror="throw 1">';

test('it opens on a summary that tells where each field came from, and shows every payload as text', async () => {
  const payloads = [
    mdcv(1000),
    cll(800, 300),
    [170, join(new Uint8Array(16).fill(0xab), text(MARKUP))],
    [4, u8(0xb5, 0x58, 0x90, 1, 0)],
    [4, u8(0xb5, 0, 0x3c, 0, 1, 4, 1)],
  ];
  const file = mp4([
    videoTrack([patchFrame([[1, 1, 1]], { color: [9, 2, 2] }, metadataUnit(payloads))], 256, 32, {
      boxes: [box('colr', text('nclc'), u16(1, 16, 2))],
    }),
  ]);
  const { page, fact, save } = await inspect(file, 'Info', 'color-range="full"');
  const terms = ['Picture', 'Primaries', 'Transfer', 'Matrix', 'Range', 'Peak', 'MaxFALL', 'MDCV'];
  const expected = [
    '256 × 32, 4:2:2, 10 bits',
    'frame BT.2020',
    'container PQ',
    'default BT.709',
    'override Full',
    'MaxCLL 800 nits',
    'frame 300 nits',
    'frame 0.005 to 1000 nits',
  ];
  assert.deepEqual(await Promise.all(terms.map(fact)), expected);
  await page.getByText('User-defined').click();
  assert.deepEqual([await fact('Text'), await fact('UUID')], [MARKUP, 'abababab-abab-abab-abab-abababababab']);
  await page.getByText('AOM film grain').click();
  assert.equal(await fact('enabled'), 'false');
  await page.getByText('The HDR10+ message ends early').waitFor();
  const { sideData } = JSON.parse(Buffer.from((await save('Save as JSON')).bytes));
  assert.deepEqual([sideData.contentLight.maxCLL, sideData.metadata[2].text], [800, MARKUP]);
});

test("Info has a frame's film grain, also from an earlier frame, and the View panel turns it off", async () => {
  const frames = [grainSet(256, 32, { slot: 2 }), { slot: 2, seed: 77 }].map((set) =>
    patchFrame([[0.5, 0.5, 0.5]], {}, grainUnit(set)),
  );
  const { page, fact, show } = await inspect(rawStream(frames), 'Info');
  const factsAre = (...values) =>
    eventually(async () => assert.deepEqual(await Promise.all(['Added', 'Slot', 'Seed'].map(fact)), values));
  await factsAre('Yes', '2, filled by this frame', '1234');
  await page.locator('apv-player').evaluate((player) => player.stepFrames(1));
  await factsAre('Yes', '2, from an earlier frame', '77');
  await page.mouse.move(40, 40);
  await page.getByText('With grain').waitFor();
  await show('View');
  await page.getByLabel('Add film grain').click();
  assert.equal(await page.locator('apv-player').getAttribute('film-grain'), 'off');
  await show('Info');
  await factsAre('No, it is turned off', '2, from an earlier frame', '77');
});

test('the tiles show as heat maps, the units as a tree, and breaches in words', async () => {
  const frame = encode({
    width: 256,
    height: 128,
    chroma: 3,
    profile: 33,
    level: 30,
    tileWidth: 8,
    qp: (tile) => 10 + 20 * tile,
    sample: () => 512,
  });
  const { page, button, fact, picture } = await inspect(rawStream([frame]), 'Codec', 'frame-rate="100"');
  assert.deepEqual(
    [await fact('Grid'), await fact('QP by plane')],
    ['2 × 1 tiles of 128 × 128', '10 to 30 · 10 to 30 · 10 to 30'],
  );
  assert.match(`${await fact('Decode time')} ${await fact('Dropped frames')}`, /^[\d.]+ ms.* 0 of 1$/);
  await button('QP').click();
  await eventually(async () => {
    const { at } = await picture();
    assert.ok(
      at(50, 50)[2] > at(50, 50)[0] + 50 && at(300, 50)[0] > at(300, 50)[2] + 50,
      'the low QP is blue, and the high one red',
    );
  });
  const breaches = await page.locator('apv-codec-panel li').allInnerTexts();
  assert.match(
    breaches.join(),
    /422-10 does not allow 4:4:4.*at least 16×8 macroblocks, but they are 8×8.*Level 1 allows 3,041,280 luma samples a second, but the clip has 3,276,800/,
  );
  await page.getByText('primary frame').click();
  await page.getByText('frame_header').click();
  assert.match(await page.locator('.leaf', { hasText: 'frame_height' }).innerText(), /@18\s*frame_height 128/);
});

test('a click on the chart of frame sizes seeks', async () => {
  const { page, becomes, fact } = await inspect(
    rawStream(
      Array.from({ length: 10 }, (_, i) =>
        join(counterFrame(i), i === 7 && unit(67, new Uint8Array(99000).fill(255), 0)),
      ),
    ),
    'Codec',
  );
  const chart = page.getByRole('img', { name: 'Frame sizes' });
  await chart.click({ position: { x: 0.75 * (await chart.boundingBox()).width, y: 30 } });
  await becomes('currentFrame', 7);
  assert.match(await fact('This frame'), /^100 kB/);
});

const bodyOf = (change) =>
  encodeFrame({
    width: 40,
    height: 20,
    qp: 0,
    sample: (
      (sample) => (plane, x, y) =>
        sample(plane, x, y) + Number(plane === 1 && x + y === 0) * change
    )(scenery(1)),
  });
const hashed = (body) => accessUnit(unit(1, body), metadataUnit([frameHash(bodyOf(0))]));

test('frame hashes verify, and a changed sample fails', async () => {
  const { page, button } = await inspect(
    rawStream([hashed(bodyOf(0)), hashed(bodyOf(2)), accessUnit(unit(1, bodyOf(0)))]),
    'Codec',
  );
  await button('Verify this frame').click();
  await page.getByText('Frame 0 matches its hash.').waitFor();
  await button('Verify the whole clip').click();
  await page.getByText('The clip is damaged.').waitFor();
  await button('Frame 1 does not match its hash in plane 1.').click();
  await page.waitForFunction(() => document.querySelector('apv-player').currentFrame === 1);
});

test('checking a whole clip shows its progress, and can be cancelled', async () => {
  const frames = Array(40).fill(join(hashed(bodyOf(0)), unit(67, new Uint8Array(200000).fill(255), 0)));
  const { page, button } = await inspect(cdn.add(mp4([videoTrack(frames, 40, 20)]), 'hold=4100000').url, 'Codec');
  await button('Verify the whole clip').click();
  await eventually(async () => assert.equal(await page.getByRole('progressbar').evaluate(({ value }) => value), 0.5));
  await button('Cancel').click();
  await page.getByText('Cancelled.').waitFor();
});

describe('the corpus', needsCorpus, () => {
  for (const { file, md5 } of corpus.filter(
    ({ file: name, about }) => /^(conformance|profiles)/.test(name) && /hashes|same samples/.test(about),
  )) {
    test(`${file} matches its frame hashes`, async () => {
      const { page, button } = await inspect(`${cdn.origin}/corpus/${file}`, 'Codec');
      await button('Verify the whole clip').click();
      await page
        .getByText(md5.length > 1 ? `All ${md5.length} frames match their hashes.` : 'Hashes that match: 1.')
        .waitFor();
    });
  }
});
