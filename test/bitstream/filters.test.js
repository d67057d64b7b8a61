import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createFilterChain, listFilters, registerFilter } from '../../dist/core.js';
import { join, u16, u8 } from '../support/files/bytes.js';
import { scenery } from '../support/files/clips.js';
import { decode } from '../support/core.js';
import { accessUnit, cll, encodeFrame, mdcv, metadataUnit, rawStream, unit } from '../support/files/encoder.js';
import { filterWithFfmpeg, readWithFfmpeg } from '../support/ffmpeg.js';
import { FRAME_HASH_UUID } from '../support/frame-hash.js';
import { assertNear } from '../support/near.js';

const body = (options) => encodeFrame({ width: 600, height: 200, qp: 40, sample: scenery(1), ...options });
const plain = body();
const coloured = body({ color: [1, 1, 1, 0] });
const preview = body({ width: 64, height: 32 });
const filler = unit(67, u8(255, 255, 255, 255), 0);
const packetOf = (data, sideData) => ({ data, index: 7, timestamp: 1, duration: 0.5, sideData });
const run = (chain, data, context) => createFilterChain(chain, context).apply(packetOf(data))?.data;
const information = (...frames) =>
  unit(
    65,
    join(
      u16(frames.length),
      frames.map(([type, group, frame]) => [u8(type), u16(group), u8(0), frame.subarray(0, 12)]),
      u8(0),
    ),
    0,
  );

test('apv_metadata agrees with FFmpeg', () => {
  const cases = [
    { color_primaries: 9, transfer_characteristics: 16, matrix_coefficients: 9 },
    { full_range_flag: 1 },
    { transfer_characteristics: 18 },
    {},
  ];
  for (const frame of [plain, coloured]) {
    for (const options of cases) {
      const bytes = accessUnit(unit(1, frame), unit(25, preview, 2), metadataUnit([cll(1, 2)]));
      const chain = `apv_metadata=${Object.entries(options)
        .map((option) => option.join('='))
        .join(':')}`;
      assert.deepEqual(run(chain, bytes), filterWithFfmpeg('apv_metadata', options, bytes), chain);
    }
  }
});

test('filter_units agrees with FFmpeg', () => {
  const bytes = accessUnit(unit(1, plain), unit(25, preview, 2), metadataUnit([cll(1, 2)]), filler);
  for (const [name, value] of [
    ['pass_types', '1'],
    ['pass_types', '1|25-66'],
    ['remove_types', '66-67'],
    ['remove_types', '2'],
    ['remove_types', '0-255'],
  ]) {
    assert.deepEqual(
      run(`filter_units=${name}=${value}`, bytes),
      filterWithFfmpeg('filter_units', { [name]: value }, bytes),
      `${name}=${value}`,
    );
  }
});

test('access unit information stays true when a frame is removed', () => {
  const bytes = accessUnit(information([1, 1, plain], [25, 2, preview]), unit(1, plain), unit(25, preview, 2));
  assert.deepEqual(run('filter_units=remove_types=25', bytes), accessUnit(information([1, 1, plain]), unit(1, plain)));
});

test('apv_normalize adds the signature, and drops filler and dummy bytes', () => {
  const padded = join(
    unit(1, body({ dummyBytes: 3, filler: 5, sizesInHeader: true })),
    filler,
    metadataUnit([[10, u8(255)], cll(1, 2)]),
    metadataUnit([[10, u8()]]),
  );
  assert.deepEqual(
    run('apv_normalize', padded),
    accessUnit(unit(1, body({ sizesInHeader: true })), metadataUnit([cll(1, 2)])),
  );
});

test('hdr_metadata sets, removes and repairs', async () => {
  const bytes = accessUnit(unit(1, preview), metadataUnit([mdcv(1000, 0.005, [50000, 10000, 10000]), cll(800, 300)]));
  assert.deepEqual(
    run('hdr_metadata', bytes),
    accessUnit(unit(1, preview), metadataUnit([mdcv(1000, 0.005), cll(800, 300)])),
  );
  assert.deepEqual(run('hdr_metadata=remove=all', bytes), accessUnit(unit(1, preview)));
  assert.deepEqual((await decode(run('hdr_metadata=max_cll=500:remove=mdcv', bytes))).sideData.contentLight, {
    maxCLL: 500,
    maxFALL: 300,
  });
  const chain =
    'hdr_metadata=master_display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(40000000,50),null';
  const { red, maxLuminance } = (await decode(run(chain, accessUnit(unit(1, preview))))).sideData.masteringDisplay;
  assertNear([red.x, red.y, maxLuminance], [0.68, 0.32, 4000], 1e-4);
  const inherited = packetOf(accessUnit(unit(1, preview)), { contentLight: { maxCLL: 1, maxFALL: 1 } });
  assert.equal(
    (await decode(createFilterChain('hdr_metadata=remove=cll').apply(inherited))).sideData.contentLight,
    undefined,
  );
});

test('a cropped stream decodes to that part of the original, here and in FFmpeg', async () => {
  const sized = body({ sizesInHeader: true });
  const bytes = accessUnit(
    information([1, 1, sized], [25, 2, preview]),
    unit(1, sized),
    unit(25, preview, 2),
    metadataUnit([[170, join(FRAME_HASH_UUID, new Uint8Array(48))], cll(1, 2)]),
  );
  const original = await decode(bytes);
  const cropped = run('crop_tiles=x=256:y=128', bytes);
  const part = original.planes.map((plane, i) =>
    plane.filter((_, at) => (at % (i ? 300 : 600)) * (i ? 2 : 1) >= 256 && at >= 128 * (i ? 300 : 600)),
  );
  const { width, height, planes, sideData } = await decode(cropped);
  assert.deepEqual([width, height, planes], [344, 72, part]);
  assert.deepEqual(readWithFfmpeg(rawStream([cropped]), 'apv').frames, [part]);
  assert.deepEqual(
    sideData.metadata.map(({ type }) => type),
    [6],
  );
  const listed = [];
  run('trace_headers', cropped, {
    onTrace: ({ name, value }) => /num_frames|frame_width/.test(name) && listed.push(value),
  });
  assert.deepEqual(listed, [1, 344, 344]);
  assert.throws(() => run('crop_tiles=x=100', bytes), /tile borders \(0, 256, 512, 600\)/);
});

test('trace_headers reports each field with its place, and changes nothing', () => {
  const bytes = accessUnit(unit(1, coloured), metadataUnit([cll(800, 300)]));
  const fields = [];
  assert.equal(run('trace_headers', bytes, { onTrace: (field) => fields.push(field) }), bytes);
  assert.deepEqual(
    fields.find(({ name }) => name === 'frame_height'),
    { frame: 7, path: ['primary frame', 'frame_header'], name: 'frame_height', value: 200, bit: 144 },
  );
  assert.deepEqual(
    fields.filter(({ name }) => name === 'tile_index').map(({ value, bit }) => [value, bytes[bit / 8 + 1]]),
    [0, 1, 2, 3, 4, 5].map((i) => [i, i]),
  );
  assert.equal(fields.find(({ name }) => name === 'maxCLL').value, 800);
});

test('a mistake in a chain lists what is valid', () => {
  assert.throws(
    () => createFilterChain('null,nothing'),
    /TypeError: There is no filter "nothing".*apv_metadata.*crop_tiles/,
  );
  assert.throws(() => createFilterChain('apv_metadata=primaries=9'), /no option "primaries".*color_primaries/);
  assert.throws(() => createFilterChain('apv_metadata=color_primaries=256'), /from -1 to 255/);
  assert.throws(() => createFilterChain('apv_metadata=full_range_flag=2'), /0, 1/);
  assert.throws(() => createFilterChain('filter_units=pass_types=1:remove_types=2'), /not both/);
  assert.throws(() => createFilterChain('filter_units=pass_types=9-3'), /0 to 255/);
  assert.throws(() => createFilterChain('hdr_metadata=master_display=bright'), /G\(x,y\)/);
});

test('an app can register a filter, and chain it over a stream of packets', async () => {
  const seen = [];
  const options = { every: { description: 'Keeps one in so many', min: 1 }, note: { description: 'Any text' } };
  const remove = registerFilter({
    name: 'thin',
    description: 'Drops frames',
    options,
    create: (values) => (seen.push(values), (packet) => (packet.index % values.every ? undefined : packet)),
  });
  assert.ok(listFilters().some(({ name }) => name === 'thin'));
  const kept = [];
  const packets = [0, 1, 2, 3, 4].map((index) => ({ ...packetOf(accessUnit(unit(1, preview))), index }));
  for await (const packet of createFilterChain("thin=2:note='a,b'\\:c,apv_metadata=9").stream(packets))
    kept.push([packet.index, (await decode(packet)).sideData.color.primaries]);
  assert.deepEqual(
    [seen, kept],
    [
      [{ every: 2, note: 'a,b:c' }],
      [
        [0, 9],
        [2, 9],
        [4, 9],
      ],
    ],
  );
  remove();
  assert.throws(() => createFilterChain('thin'), /no filter/);
  assert.throws(() => registerFilter({ name: 'null', create() {} }), /already/);
});
