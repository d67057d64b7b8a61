// What every engine must manage, whatever encoders it has.
import { assert } from 'chai';
import { openMedia, transcode } from '../../dist/apv-player.js';
import { mount, pixelsOf, readCounter, unmountAll } from '../support/browser.js';
import { beeps, counterTrack, toPcm } from '../support/files/clips.js';
import { mp4, pcm16Track } from '../support/files/mp4.js';

afterEach(unmountAll);

const withAudio = mp4([counterTrack(30), pcm16Track(toPcm(beeps(1), 16), 2, 48000)]);
const codecsOf = async (file) => (await openMedia(file, { anyCodec: true })).tracks.map(({ codec }) => codec);

it('an export has AAC', async () => {
  const file = await transcode(await openMedia(withAudio), {});
  assert.deepEqual([await codecsOf(file), file.warnings], [['avc1', 'aac'], []]);
});

it('ProRes is written in a page', async () => {
  const file = await transcode(await openMedia(withAudio), { codec: 'prores', to: 2 });
  assert.match((await codecsOf(file)).join(), /^apc.,pcm-s16le$/);
});

for (const [name, first] of [
  ['trimmed.mov', 21],
  ['vp9.webm', 0],
])
  it(`${name} is exported with its range and size`, async () => {
    const media = await openMedia(await (await fetch(`/test/fixtures/other-codecs/${name}`)).blob(), {
      anyCodec: true,
    });
    const player = await mount(await transcode(media, { from: 7, to: 16, height: 48, label: 'A' }));
    assert.deepEqual([player.frameCount, player.videoHeight], [10, 48]);
    await player.seekToFrame(3);
    assert.equal(readCounter(pixelsOf(await player.grabFrame())), first + 10);
  });
