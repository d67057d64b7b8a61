// The tests run in order, as a gesture cannot be taken back.
import { assert } from 'chai';
import { click, mount, watchFrames, unmountAll, until } from '../support/browser.js';
import { beeps, counterTrack, toPcm } from '../support/files/clips.js';
import { mp4, pcmTrack, soundEntry } from '../support/files/mp4.js';

after(unmountAll);

const clip = mp4([counterTrack(60), pcmTrack(toPcm(beeps(2), 16), 16, soundEntry('sowt', 16))]);
const contexts = [];
window.AudioContext = class extends AudioContext {
  constructor(options) {
    super(options);
    contexts.push(this);
  }
};

it('a clip that the user has started may be unmuted, turned down and replaced by a script', async () => {
  const player = await mount(clip, { loop: '' });
  assert.equal(await player.play().catch(({ name }) => name), 'NotAllowedError');
  player.onclick = () => Object.assign(player, { muted: true }).play();
  await click(player);
  await until(() => !navigator.userActivation.isActive);
  for (const changes of [{ muted: false }, { volume: 0.5 }]) {
    Object.assign(player, changes);
    const frames = watchFrames(player);
    await until(() => player.paused || frames.length > 3);
    assert.isFalse(player.paused);
  }
  await until(() => contexts.at(-1).state === 'running');
  player.srcObject = new Blob([clip]);
  await player.play();
  await until(() => player.currentTime > 0.2 && contexts.at(-1).state === 'running');
});
