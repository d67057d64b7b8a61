import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { counterMp4, counterTrack } from '../support/files/clips.js';
import { encode } from '../support/files/encoder.js';
import { full, mp4, sphericalBox, timecodeTrack, videoTrack } from '../support/files/mp4.js';
import { u32 } from '../support/files/bytes.js';
import { assertNear } from '../support/near.js';
import { assertAccessible, cdn, eventually, openPlayer, pixelsOf } from '../support/pages.js';

const MARKUP = '<img src=x onerror="throw 1">';
const GREEN = [0, 255, 0];
const box = {
  kind: 'rect',
  points: [
    [0.25, 0.75],
    [0.75, 0.9],
  ],
  color: '#0f0',
};

/** The picture is 960 by 192, and starts 150 pixels down. */
async function open(attributes, markers = [], bytes = counterMp4(101), options) {
  const opened = await openPlayer(bytes, `controls width="960" height="492" ${attributes}>`, options);
  await opened.player.evaluate((player, given) => {
    window.events = [];
    for (const type of ['markerschange', 'markerclick', 'rangechange', 'viewchange'])
      player.addEventListener(type, ({ detail }) => window.events.push([type, detail?.id ?? detail?.length]));
    player.markers = given;
  }, markers);
  const { page } = opened;
  await page.locator('apv-marker-layer').waitFor();
  return {
    ...opened,
    events: () => page.evaluate(() => window.events),
    colorAt: (x, y, color) => eventually(async () => assertNear(pixelsOf(await page.screenshot()).at(x, y), color, 40)),
    async drag(from, to) {
      await page.mouse.move(...from);
      await page.mouse.down();
      await page.mouse.move(...to, { steps: 3 });
      await page.mouse.up();
    },
  };
}

test('markers show on the bar with their text, and a click or a key goes there', async () => {
  const many = Array.from({ length: 998 }, (_, i) => ({ frame: 80 + (i % 20) }));
  const { page, player, becomes, events, get } = await open('', [
    { id: 'a', frame: 50, text: MARKUP },
    { frame: 20 },
    ...many,
  ]);
  const { x, y, width, height } = await page.locator('[part=scrub-bar]').boundingBox();
  await page.mouse.move(x + width / 2 + 3, y + height / 2);
  await page.locator('apv-scrub-bar').getByText(MARKUP).waitFor();
  await page.mouse.click(x + width / 2 + 3, y + height / 2);
  await becomes('currentFrame', 50);
  await player.press('PageUp');
  await becomes('currentFrame', 20);
  await player.press('n');
  await player.press('Delete');
  assert.deepEqual([await events(), (await get('markers')).length], [[['markerclick', 'a']], 1000]);
});

test('chapters show on the bar too', async () => {
  const { url } = cdn.add(Buffer.from('WEBVTT\n\n00:02.000 --> 00:03.000\nThe <b>end</b>\n'), 'type=text/vtt');
  const { page, player } = await openPlayer(
    counterMp4(90),
    `controls crossorigin width="640" height="300"><track kind="chapters" src="${url}" default>`,
  );
  await player.evaluate(({ textTracks: [track] }) => (track.mode = 'hidden'));
  await eventually(async () => {
    for (const x of [500, 501]) await page.locator('[part=scrub-bar]').hover({ position: { x, y: 12 } });
    assert.equal(await page.locator('apv-scrub-bar').getByText('The end').count(), 1);
  });
});

test('a note is added, edited, saved and loaded by keys and the Notes panel', async () => {
  const { page, player, button, get, events } = await open('annotate');
  await player.press('.');
  await player.press('n');
  await page.getByLabel('Note', { exact: true }).waitFor();
  await page.keyboard.type('soft focus\n');
  await page.locator('[part=note]').getByText('soft focus').waitFor();
  await button('Notes').click();
  await page.getByRole('button', { name: '00:00:00:01 soft focus' }).click();
  await page.getByLabel('Colour').selectOption('cyan');
  await page.getByLabel('Length').fill('12');
  await page.keyboard.press('Enter');
  await assertAccessible(page);
  const markers = await get('markers');
  assert.deepEqual(markers, [{ id: markers[0].id, frame: 1, duration: 12, text: 'soft focus', color: 'cyan' }]);
  assert.equal((await events()).filter(([type]) => type === 'markerschange').length, 'soft focus'.length + 2);

  const [download] = await Promise.all([page.waitForEvent('download'), button('Save the notes').click()]);
  await button('Delete the marker').click();
  await page.getByText('0 markers').waitFor();
  await page
    .getByLabel('Load notes')
    .setInputFiles({ name: 'n.json', mimeType: 'text/plain', buffer: readFileSync(await download.path()) });
  await eventually(async () => assert.deepEqual(await get('markers'), markers));
});

test('a drawing is made, moved, deleted and brought back, and shows on its frame alone', async () => {
  const { page, player, button, drag, get, colorAt } = await open('annotate');
  const RED = [255, 69, 69];
  await button('Draw').click();
  await button('Rectangle').click();
  await drag([240, 294], [720, 318]);
  assert.deepEqual((await get('markers'))[0].shapes, [
    {
      kind: 'rect',
      points: [
        [0.25, 0.75],
        [0.75, 0.875],
      ],
      color: '#ff4545',
    },
  ]);
  await colorAt(480, 294, RED);
  await button('Select and move').click();
  await drag([480, 300], [480, 280]);
  await colorAt(480, 274, RED);
  await page.keyboard.press('Delete');
  await colorAt(480, 274, [64, 64, 64]);
  await page.keyboard.press('Control+z');
  await colorAt(480, 274, RED);
  await button('Text').click();
  await page.mouse.click(96, 198);
  await page.getByPlaceholder('Text').fill(MARKUP);
  await page.keyboard.press('Enter');
  await eventually(async () => assert.equal((await get('markers'))[0].shapes[1].text, MARKUP));
  await player.press('.');
  await colorAt(480, 274, [64, 64, 64]);
});

test('a finger draws too', async () => {
  const { page, button, get } = await open('annotate', [], undefined, { hasTouch: true });
  await button('Draw').tap();
  const session = await page.context().newCDPSession(page);
  for (const [type, ...touchPoints] of [
    ['touchStart', { x: 96, y: 246 }],
    ['touchMove', { x: 480, y: 246 }],
    ['touchEnd'],
  ])
    await session.send('Input.dispatchTouchEvent', { type, touchPoints });
  await eventually(async () =>
    assert.deepEqual((await get('markers'))[0].shapes[0].points, [
      [0.1, 0.5],
      [0.5, 0.5],
    ]),
  );
});

test('a still and an H.264 export can have the drawings', async () => {
  const grey = encode({ width: 1600, height: 320, sample: (plane) => (plane === 0 ? 284 : 512) });
  const { player } = await open('', [{ frame: 0, shapes: [box] }], mp4([videoTrack([grey, grey], 1600, 320)]));
  const colors = await player.evaluate(async (element, origin) => {
    const colorOf = (picture) => {
      const context = new OffscreenCanvas(1600, 320).getContext('2d');
      context.drawImage(picture, 0, 0);
      return [...context.getImageData(800, 240, 1, 1).data.slice(0, 3)];
    };
    const { openMedia, transcode } = await import(`${origin}/dist/apv-player.js`);
    const parts = [];
    const target = new WritableStream({ write: (chunk) => void parts.push(new Blob([chunk])) });
    await transcode(await openMedia(element.src), { target, markers: element.markers });
    const video = Object.assign(document.createElement('video'), { src: URL.createObjectURL(new Blob(parts)) });
    await new Promise((resolve) => video.requestVideoFrameCallback(resolve));
    return [
      await element.grabFrame({ width: 1600 }),
      await element.grabFrame({ width: 1600, drawings: true }),
      video,
    ].map(colorOf);
  }, cdn.origin);
  assertNear(colors.slice(0, 2), [[64, 64, 64], GREEN], 2);
  assert.ok(colors[2][1] > colors[2][0] + 100, colors[2].join());
});

test('the overlay and the coordinates follow the upright picture under letterbox and zoom', async () => {
  const turned = mp4([counterTrack(2, { matrix: [0, 1, -1, 0] })]);
  const { page, player, events, get } = await open('annotate', [], turned);
  await player.evaluate((element) => (element.innerHTML = '<div slot="overlay" id="own"></div>'));
  const overlayIs = (wanted) =>
    eventually(async () => assertNear(Object.values(await page.locator('#own').boundingBox()), wanted, 1));
  const convert = (method, ...point) =>
    player.evaluate((element, [name, x, y]) => Object.values(element[name](x, y)), [method, ...point]);
  await overlayIs([431, 0, 98, 492]);
  await player.evaluate((element) => (element.zoom = { factor: 4, y: 0.25 }));
  await overlayIs([352, -74, 256, 1280]);
  assertNear(await convert('clientToPicture', 600, 246), [80, 2], 0.01);
  assertNear(await convert('pictureToClient', 80, 2), [600, 246], 0.01);
  assert.deepEqual([await get('zoom'), await events()], [{ factor: 4, x: 0.5, y: 0.25 }, [['viewchange', undefined]]]);
});

test('in a 360 view, markers work, drawing is off, and a point is found both ways', async () => {
  const sphere = mp4([counterTrack(2, { boxes: [sphericalBox(full('equi', 0, u32(0, 0, 0, 0)))] })]);
  const { page, player, button, get } = await open('annotate', [], sphere);
  await button('Add a marker').click();
  await page.keyboard.type('a\n');
  assert.deepEqual([(await get('markers')).length, await button('Draw').isDisabled()], [1, true]);
  const [back, behind] = await player.evaluate((element) => [
    element.pictureToClient(...Object.values(element.clientToPicture(300, 200))),
    element.pictureToClient(2, 32),
  ]);
  assertNear([back.x, back.y], [300, 200], 0.5);
  assert.equal(behind, null);
});

test('I, O and X set the range with the controls alone', async () => {
  const { player, becomes, events } = await open('annotate');
  for (const key of '.i..o') await player.press(key);
  await becomes('range', { from: 1, to: 3 });
  await player.press('x');
  await eventually(async () =>
    assert.deepEqual(
      (await events()).map(([type]) => type),
      Array(3).fill('rangechange'),
    ),
  );
});

test('a link names a frame or a timecode, and the clip tells its facts', async () => {
  const { url } = cdn.add(mp4([counterTrack(60, { duration: 1001 }), timecodeTrack(108000, 0)]));
  for (const fragment of ['frame=41', 't=smpte:01:00:01:11', 't=smpte-30:00:00:01:11']) {
    const { becomes, player } = await openPlayer(`${url}#${fragment}`, '>');
    await becomes('currentFrame', 41);
    const facts = await player.evaluate(async (element, origin) => {
      const [{ openMedia }, { describe }] = await Promise.all(
        ['core', 'review'].map((name) => import(`${origin}/dist/${name}.js`)),
      );
      return [element.info, await describe(await openMedia(element.src)), element.frameOf(element.timecodeOf(7))];
    }, cdn.origin);
    assert.deepEqual([facts[0], facts[2]], [facts[1], 7]);
  }
});

test('every attribute has a property, and a bad value is refused by name', async () => {
  const { player } = await openPlayer(counterMp4(2), '>');
  const { missing, errors, attributes } = await player.evaluate((element) => {
    const known = [];
    for (const name in element) known.push(name);
    for (let type = element.constructor; type !== HTMLElement; type = Object.getPrototypeOf(type))
      known.push(...Object.getOwnPropertyNames(type.prototype));
    const bad = {
      toneMap: 'filmic',
      mask: 'wide',
      soloChannels: '0',
      range: { from: 2, to: 1 },
      zoom: {},
      markers: [{ frame: 0, color: 'mauve' }],
    };
    Object.assign(element, { peakNits: 4000, guides: ['safe', 'thirds'], fullQuality: true });
    return {
      missing: element.constructor.observedAttributes.filter(
        (name) => !known.some((key) => key.toLowerCase() === name.replace('-', '')),
      ),
      errors: Object.entries(bad).map(([name, value]) => {
        try {
          return (element[name] = value);
        } catch (error) {
          return error instanceof TypeError && error.message.includes(name);
        }
      }),
      attributes: ['peak-nits', 'guides', 'full-quality', 'tone-map'].map((name) => element.getAttribute(name)),
    };
  });
  assert.deepEqual([missing, errors, attributes], [[], Array(6).fill(true), ['4000', 'safe thirds', '', null]]);
});
