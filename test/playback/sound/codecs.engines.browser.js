// The sound that the browser's own decoders give.
import { assert } from 'chai';
import { counterOf, mount, next, unmountAll } from '../../support/browser.js';
import { join } from '../../support/files/bytes.js';
import { counterFrames, counterTrack } from '../../support/files/clips.js';
import { codedBeeps } from '../../support/files/coded-sound.js';
import * as mkv from '../../support/files/matroska.js';
import { box, codedTrack, mp4, mp4Fragments, soundEntry } from '../../support/files/mp4.js';
import { assertNear } from '../../support/near.js';
import { beepAfter } from '../../support/simulation/scheduled-sound.js';

afterEach(unmountAll);

const [aac, opus] = await Promise.all(['aac', 'opus'].map((codec) => codedBeeps(codec, 3)));
const withSound = (track) => mp4([counterTrack(90), track]);

const FILES = {
  AAC: withSound(codedTrack(aac)),
  'Opus in fragments': join(mp4Fragments([counterTrack(90), codedTrack(opus)])),
  'Opus in Matroska': mkv.matroska([
    mkv.videoEntry(counterFrames(90), 320, 64, { rate: 30 }),
    mkv.soundEntry(
      'A_OPUS',
      opus.packets.map((bytes, i) => ({ time: 20 * i, bytes })),
      { description: opus.description, delay: 6500000 },
    ),
  ]),
};

describe('coded sound', () => {
  for (const [name, bytes] of Object.entries(FILES)) {
    it(`${name} has its beeps at their times, after a start and after a seek`, async () => {
      const player = await mount(bytes);
      const first = await beepAfter(player, 0);
      const later = await beepAfter(player, 1.7);
      assertNear([first.time, later.time, later.length], [0, 2, 0.1], 0.01);
      assertNear([later.level, later.pitch / 1000], [0.5, 1], 0.08);
    });
  }

  it('warns of sound that cannot be decoded, and plays the picture', async () => {
    const garbled = codedTrack({ ...aac, packets: aac.packets.map((bytes) => bytes.map((_, i) => i * 37 + 201)) });
    for (const [track, warning] of [
      [{ ...codedTrack(aac), entry: soundEntry('ac-3', 16, box('dac3')) }, /without its audio.*ac-3/],
      [garbled, /audio cannot be decoded/],
    ]) {
      const player = await mount(withSound(track));
      await player.seekToFrame(70);
      await Promise.all([player.play(), next(player, 'ended')]);
      assert.equal(await counterOf(player), 89);
      assert.lengthOf(player.warnings, 1);
      assert.match(player.warnings[0], warning);
    }
  });
});
