// Stepping, the worker path and its fallback, and the inspector.
import { assert } from 'chai';
import {
  click,
  counterOf,
  engine,
  findDeep,
  mount,
  next,
  patching,
  serve,
  playsInWorker,
  unmountAll,
  until,
} from '../support/browser.js';
import { counterMp4, largeTrack } from '../support/files/clips.js';
import { mp4 } from '../support/files/mp4.js';

afterEach(unmountAll);

const large = mp4([largeTrack(20)]);
const assertShows = async (player, index) =>
  assert.deepEqual([await counterOf(player), player.currentFrame], [index, index]);

async function assertPlaysOut(player) {
  player.loop = false;
  await next(player, 'ended');
  await assertShows(player, 19);
}

describe('the player', () => {
  it('seeks, steps and plays to the end', async () => {
    const player = await mount((await serve(counterMp4(40))).url);
    for (const [move, frame] of [
      [() => player.seekToFrame(21), 21],
      [() => player.stepFrames(1), 22],
      [() => player.stepFrames(-3), 19],
      [() => Promise.all([player.play(), next(player, 'ended')]), 39],
    ]) {
      await move();
      await assertShows(player, frame);
    }
  });

  it('plays a large clip in a worker, or on the page where workers have no WebGL', async () => {
    for (const source of [large, (await serve(large)).url]) {
      const player = await mount(source, { width: 320, loop: '' });
      await player.play();
      if (engine === 'webkit') assert.isFalse(await playsInWorker(player));
      else await until(() => playsInWorker(player));
      await assertPlaysOut(player);
      assert.isEmpty(player.warnings);
    }
  });

  it('plays a large clip on the page when its canvas cannot be handed over', () =>
    patching(
      HTMLCanvasElement.prototype,
      'transferControlToOffscreen',
      () => assert.fail('Refused'),
      async () => {
        const player = await mount(large, { width: 320, loop: '' });
        await player.play();
        // WebKit is known by now to have no use for the worker.
        if (engine !== 'webkit')
          assert.match((await until(() => player.warnings[0]), player.warnings[0]), /worker failed.*Refused/);
        assert.isFalse(await playsInWorker(player));
        await assertPlaysOut(player);
      },
    ));

  it('opens every panel of the inspector, and steps by its buttons', async () => {
    const player = await mount(counterMp4(10), { inspect: '', width: 780, height: 500 });
    await until(() => findDeep(player, '[role=tab]'));
    for (const tab of findDeep(player, '[role=tablist]').children) {
      await click(tab);
      await until(() => findDeep(player, `apv-${tab.id.toLowerCase()}-panel`)?.shadowRoot.querySelector('section'));
    }
    await Promise.all([click(findDeep(player, '[part~=step-forward-button]')), next(player, 'seeked')]);
    assert.deepEqual((await player.probe(310, 10)).display, [255, 255, 255]);
  });

  it('fills the window where there is no Fullscreen API', async () => {
    Object.defineProperty(document, 'fullscreenEnabled', { value: false, configurable: true });
    try {
      const player = await mount(counterMp4(10), { controls: '', width: 480 });
      player.style.transform = 'translate(10px)';
      const picture = () => findDeep(player, '[part=picture]').getBoundingClientRect();
      await click(findDeep(player, '[part~=fullscreen-button]'));
      await until(() => picture().width === innerWidth && picture().height === innerHeight);
      player.dispatchEvent(new KeyboardEvent('keydown', { key: 'Escape' }));
      await until(() => picture().width === 480);
    } finally {
      delete document.fullscreenEnabled;
    }
  });

  it('follows controlsList', async () => {
    const player = await mount(counterMp4(2), { inspect: '', width: 780, controlslist: 'nofullscreen' });
    await until(() => findDeep(player, '#save') && findDeep(player, '[part=speed]'));
    assert.isUndefined(findDeep(player, '[part~=fullscreen-button]'));
    player.controlsList.add('nodownload', 'noplaybackrate');
    assert.equal(player.getAttribute('controlslist'), 'nofullscreen nodownload noplaybackrate');
    await until(() => !findDeep(player, '#save') && !findDeep(player, '[part=speed]'));
    player.controlsList = 'x';
    assert.deepEqual([...player.controlsList, player.controlsList.supports('nodownload')], ['x', true]);
    await until(() => findDeep(player, '#save'));
  });
});
