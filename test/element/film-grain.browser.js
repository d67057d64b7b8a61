import { assert } from 'chai';
import { createDecoder, openMedia, transcode } from '../../dist/apv-player.js';
import { mount, next, playInWorker, screenshot, unmountAll, until } from '../support/browser.js';
import { join } from '../support/files/bytes.js';
import { LARGE, largeFrame } from '../support/files/clips.js';
import { encode, metadataUnit, rawStream } from '../support/files/encoder.js';
import { grainMessage, grainSet, grainUnit } from '../support/files/film-grain.js';

afterEach(unmountAll);

const grey = (...units) => encode({ width: 256, height: 128, sample: () => 512, flatBlocks: true }, ...units);
const CLIP = rawStream([grey(grainUnit(grainSet(256, 128))), grey(), grey(grainUnit({ slot: 0, seed: 5 }))]);

/** Whether the lower part of a grey picture is uneven on screen. */
async function showsGrain(element) {
  const { at, height } = await screenshot(element);
  const row = Array.from({ length: 100 }, (_, x) => at(20 + x, 0.7 * height)[1]);
  return Math.max(...row) - Math.min(...row) > 12;
}

describe('film grain', () => {
  it('is on screen and in the probe, in the frames that ask for it, until it is turned off', async () => {
    const player = await mount(CLIP);
    const state = async () => {
      const { filmGrain, samples } = await player.probe(9, 9);
      return [await showsGrain(player), filmGrain, samples[0] !== 512];
    };
    assert.deepEqual(await state(), [true, true, true]);
    await player.seekToFrame(1);
    assert.deepEqual(await state(), [false, false, false]);
    await player.seekToFrame(2);
    assert.deepEqual(await state(), [true, true, true]);
    player.filmGrain = 'off';
    await until(async () => !(await showsGrain(player)));
    assert.deepEqual([await state(), player.getAttribute('film-grain')], [[false, false, false], 'off']);
    player.removeAttribute('film-grain');
    await until(() => showsGrain(player));
    assert.throws(() => (player.filmGrain = 'some'), TypeError, 'on, off');
  });

  it('is added in the playback worker, which follows the switch, and a malformed message warns once', async () => {
    const set = grainSet(LARGE.width, LARGE.height);
    const broken = metadataUnit([[4, grainMessage(set).subarray(0, -1)]]);
    const units = [broken, grainUnit(set), ...Array(10).fill(grainUnit({ slot: 0, seed: 5 }))];
    const clip = rawStream(units.map((unit) => join(largeFrame(0), unit)));
    const player = await mount(clip, { width: 640, height: 360, 'full-quality': '' });
    await playInWorker(player);
    await until(() => showsGrain(player));
    await until(() => player.currentFrame === 0);
    player.pause();
    await player.seekToFrame(8);
    assert.isTrue(await showsGrain(player));
    player.setAttribute('film-grain', 'off');
    await until(async () => !(await showsGrain(player)));
    assert.lengthOf(
      player.warnings.filter((warning) => warning.includes('grain')),
      1,
    );
  });

  it('is decoded from bytes that the caller changes at once', async () => {
    const decoder = await createDecoder();
    const bytes = grey(grainUnit(grainSet(256, 128)));
    const decoding = decoder.decode(bytes, { filmGrain: true });
    bytes.fill(0);
    const frame = await decoding;
    assert.deepEqual([frame.filmGrain, frame.damagedTiles], [true, []]);
    frame.close();
    decoder.close();
  });

  it('is in a smaller copy, unless it is turned off', async () => {
    const seen = [];
    for (const filmGrain of [undefined, false]) {
      const media = await openMedia(CLIP);
      const chunks = [];
      const target = new WritableStream({ write: (chunk) => void chunks.push(chunk) });
      await transcode(media, { target, to: 0, height: 64, bitrate: 5e6, filmGrain }).finally(() => media.close());
      const video = await mount(URL.createObjectURL(new Blob(chunks)), { preload: 'auto' }, 'video');
      await next(Object.assign(video, { currentTime: 0.01 }), 'seeked');
      seen.push(await showsGrain(video));
    }
    assert.deepEqual(seen, [true, false]);
  });
});
