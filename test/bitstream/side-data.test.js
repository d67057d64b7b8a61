import assert from 'node:assert/strict';
import { test } from 'node:test';
import { registerT35 } from '../../dist/core.js';
import { Bits, join, text, u32, u8 } from '../support/files/bytes.js';
import { decode, decoder, rejectsWith } from '../support/core.js';
import { cll, encode, hdr10Plus, mdcv, metadataUnit, unit } from '../support/files/encoder.js';
import { assertNear } from '../support/near.js';

const frameWith = (options, ...units) => encode({ width: 16, height: 16, sample: () => 512, ...options }, units);
const sideDataOf = async (...payloads) => (await decode(frameWith({}, metadataUnit(payloads)))).sideData;
const t35 = async (...parts) => (await sideDataOf([4, join(parts)])).metadata[0];

test('colour, MDCV and CLL ride on the frame', async () => {
  const { sideData } = await decode(frameWith({ color: [9, 16, 9, 1] }, metadataUnit([mdcv(1000), cll(800, 300)])));
  assert.deepEqual(sideData.color, { primaries: 9, transfer: 16, matrix: 9, fullRange: true });
  assert.deepEqual(sideData.contentLight, { maxCLL: 800, maxFALL: 300 });
  const { red, white, maxLuminance, minLuminance } = sideData.masteringDisplay;
  assertNear([red.x, white.y, maxLuminance, minLuminance], [0.68, 0.329, 1000, 0.005], 1e-4);
});

test("MDCV in the box's units is read as such", async () => {
  for (const nits of [100, 4000]) {
    const { red, maxLuminance } = (await sideDataOf(mdcv(nits, 0.005, [50000, 10000, 10000]))).masteringDisplay;
    assert.deepEqual([red.x, maxLuminance], [0.68, nits]);
  }
});

test("each field is the frame's, or else the container's", async () => {
  const container = {
    color: { primaries: 1, transfer: 18, matrix: 1, fullRange: true },
    contentLight: { maxCLL: 1, maxFALL: 1 },
  };
  const { sideData } = await decode({
    data: frameWith({ color: [9, 2, 9, 0] }, metadataUnit([cll(5, 4)])),
    sideData: container,
  });
  assert.deepEqual(sideData.color, { primaries: 9, transfer: 18, matrix: 9, fullRange: false });
  assert.deepEqual(sideData.origins, {
    primaries: 'frame',
    transfer: 'container',
    matrix: 'frame',
    fullRange: 'frame',
    contentLight: 'frame',
  });
});

test("another group's metadata does not apply", async () => {
  assert.equal((await decode(frameWith({}, metadataUnit([cll(5, 4)], 2)))).sideData.contentLight, undefined);
});

test('HDR10+ gives its window and its curve', async () => {
  const { targetLuminance, windows } = (
    await sideDataOf(hdr10Plus({ maxscl: [600, 500, 400], target: 400, curve: [0.2, 0.4, 0.6, 0.9] }))
  ).hdr10Plus;
  const [{ maxscl, percentiles, curve }] = windows;
  assert.deepEqual([targetLuminance, maxscl, percentiles], [400, [600, 500, 400], [{ percentage: 99, nits: 300 }]]);
  assertNear([curve.kneeX, curve.kneeY, ...curve.anchors], [0.2, 0.4, 0.6, 0.9], 1e-3);
});

test('known T.35 messages are named, and show their fields', async () => {
  const grain = new Bits()
    .put(8, 0x81)
    .put(1, 0)
    .put(8, 8)
    .put(3, 5)
    .put(1, 1)
    .put(16, 777)
    .put(1, 1)
    .put(4, 1)
    .put(12, 960)
    .put(12, 540)
    .put(1, 1)
    .put(5, 0);
  const film = await t35(u8(0xb5, 0x58, 0x90, 1), grain.put(1, 1).put(2, 1).put(3, 2).put(2, 0).bytes);
  assert.deepEqual([film.name, film.fields.enabled], ['AOM film grain (AFGS1)', true]);
  assert.deepEqual(film.fields.sets, [
    { size: 8, slot: 5, apply: true, seed: 777, update: true, width: 1920, height: 1080, lumaOnly: true },
    { size: 1, slot: 2, apply: false },
  ]);
  const captions = await t35(u8(0xb5, 0, 0x31), text('GA94'), u8(3, 0x41, 0xff, 0xfc, 0x94, 0x2c, 0xff));
  assert.deepEqual(captions.fields, {
    process: true,
    count: 1,
    triples: [{ valid: true, type: 'CEA-608 field 1', data: '942c' }],
  });
  assert.equal((await t35(u8(0xb5, 0, 0x31), text('DTG1'), u8(0x41, 0xfa))).fields.meaning, '16:9');
  const adaptive = await t35(u8(0xb5, 0, 0x90, 0, 1, 0, 0xc0, 0x01, 0xf4, 0x4e, 0x20, 0x80));
  assert.deepEqual(adaptive.fields, {
    version: 0,
    minimumVersion: 0,
    referenceWhite: 100,
    toneMap: true,
    baselineHeadroom: 2,
    defaultCurve: true,
  });
  const others = [
    u8(0xb5, 0, 0x3b, 0, 0, 8, 0, 9),
    u8(0x26, 0, 4, 0, 5, 9),
    u8(0xb4, 0, 0x50, 0, 9),
    u8(0xff, 0x42, 1),
  ];
  const names = await Promise.all(others.map(async (bytes) => (await t35(bytes)).name));
  assert.deepEqual(names, ['Dolby Vision', 'HDR Vivid', 'LCEVC', 'Unknown T.35 message (country ff42)']);
});

test('an app can register a message, and a parser that throws only marks it', async () => {
  const remove = registerT35({
    name: 'Lens',
    prefix: [0xb5, 0x12],
    parse: (body) => (body[0] ? { focalLength: body[0] } : assert.fail('no length')),
  });
  assert.deepEqual(await t35(u8(0xb5, 0x12, 35)), {
    type: 4,
    name: 'Lens',
    hex: 'b51223',
    fields: { focalLength: 35 },
  });
  assert.equal((await t35(u8(0xb5, 0x12, 0))).malformed, 'no length');
  remove();
  assert.match((await t35(u8(0xb5, 0x12, 35))).name, /Unknown/);
  assert.throws(() => registerT35({ name: 'Empty', prefix: [] }), /`prefix`/);
});

test('user-defined and unknown payloads show as UUID, hex and text, also in JSON', async () => {
  const sideData = await sideDataOf([170, join(new Uint8Array(16).fill(0xab), text('<b>'))], [300, text('hi')]);
  assert.deepEqual(JSON.parse(JSON.stringify(sideData)).metadata, [
    { type: 170, name: 'User-defined', uuid: 'abababab-abab-abab-abab-abababababab', hex: '3c623e', text: '<b>' },
    { type: 300, name: 'Unknown payload type 300', hex: '6869', text: 'hi' },
  ]);
});

test('malformed metadata is marked, and the picture decodes', async () => {
  const broken = metadataUnit([[5, u8(1, 2)], [4, u8(0xb5, 0, 0x3c, 0, 1, 4, 1)], [170, u8(1)], cll(9, 8)]);
  const { sideData, planes } = await decode(frameWith({}, broken, unit(66, join(u32(50), u8(6, 40, 1)))));
  assert.deepEqual(
    sideData.metadata.map(({ malformed }) => !!malformed),
    [true, true, true, false, true],
  );
  assert.deepEqual(
    [sideData.masteringDisplay, sideData.hdr10Plus, sideData.contentLight.maxCLL, planes[0][0]],
    [undefined, undefined, 9, 512],
  );
});

test('metadata past its limits is a limit error', async () => {
  await rejectsWith(
    decoder.decode(frameWith({}, metadataUnit(Array(4097).fill([10, u8()])))),
    'limit',
    /metadata payloads/,
  );
  await rejectsWith(decoder.decode(frameWith({}, unit(66, new Uint8Array(2 ** 24 + 1)))), 'limit', /bytes of metadata/);
});
