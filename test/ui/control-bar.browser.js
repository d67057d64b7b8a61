import { assert } from 'chai';
import '../../src/ui/controls/control-bar.ts';
import { fakePlayer, show } from '../support/fake-player.js';

describe('the control bar, on a fake player,', () => {
  const media = { frameCount: 90, isIndexed: true, timeOf: (index) => index / 30 };

  it('gives commands, and follows the state', async () => {
    const player = fakePlayer({ clip: { media, playableSound: [] }, duration: 3, targetFrame: 7 });
    const find = await show('apv-controls', { player });
    (await find('[aria-label=Play]')).click();
    (await find('[aria-label="Next frame"]')).click();
    assert.deepEqual(player.calls, [['play'], ['pause'], ['seek', 8]]);
    Object.assign(player.playback, { paused: false, currentTime: 1.5 });
    player.changed();
    assert.equal((await find('[part=time]')).textContent, '0:01.50 / 0:03.00');
    assert.isNotNull(await find('[aria-label=Pause]'));
  });

  it('has a mute button only for a clip with sound, which also undoes a volume of 0', async () => {
    const player = fakePlayer({ clip: { media, playableSound: [] } });
    const find = await show('apv-controls', { player });
    assert.isNull(await find('[part~=mute-button]'));
    player.playback.clip.hasSound = true;
    player.configure({ volume: 0 });
    (await find('[aria-label=Unmute]')).click();
    assert.include(player.settings, { volume: 1, muted: false });
  });
});
