import { assert } from 'chai';
import { Inspection } from '../../src/inspector/inspection.ts';
import '../../src/inspector/transport-bar.ts';
import { fakePlayer, show } from '../support/fake-player.js';

describe('the transport bar, on a fake player,', () => {
  const media = { frameCount: 90, isIndexed: true, timecodeOf: (index) => `#${index}` };
  let player, find;

  beforeEach(async () => {
    player = fakePlayer({ clip: { media }, targetFrame: 20 });
    find = await show('apv-transport-bar', { player, inspection: new Inspection(player) });
  });

  async function goTo(text) {
    (await find('input')).value = text;
    (await find('form')).requestSubmit();
  }

  it('goes by frames from where the player is, and refuses a frame that the clip lacks', async () => {
    await goTo('+24');
    await goTo('90');
    assert.deepEqual(player.calls, [['pause'], ['seek', 44], ['focus']]);
    assert.equal((await find('p')).textContent, 'The clip has frames 0 to 89, #0 to #89.');
  });

  it('sets an in point, which loops', async () => {
    player.settings.inspecting = true;
    (await find('button')).click();
    assert.deepInclude(player.settings, { range: { from: 20, to: Infinity }, loop: true });
    assert.equal((await find('button')).textContent.trim(), 'In 20');
  });
});
