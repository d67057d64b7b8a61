// The element must do what a real <video> did. `npm run record-video` records that again.
import { assert } from 'chai';
import { create, mount, next, tasks, unmountAll } from '../support/browser.js';
import { counterFrames } from '../support/files/clips.js';
import { mp4, videoTrack } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';
import { clipsOf, SCRIPTS, trace } from './video-scripts.js';

afterEach(unmountAll);

const urls = clipsOf(counterFrames(30)).map((frames) =>
  URL.createObjectURL(new Blob([mp4([videoTrack(frames, 320, 64)])])),
);
const [url] = urls;
const { traces } = await (await fetch(new URL('video-traces.json', import.meta.url))).json();

describe('like <video>, it', () => {
  for (const [name, script] of Object.entries(SCRIPTS))
    it(name, async () => assert.equal(await trace('apv-player', urls, script, tasks), traces[name]));
});

describe('the element', () => {
  it('tells which types it can play', () => {
    const types = [
      'video/mp4; codecs="apv1.apvf33.apvl123.apvb2, mp4a.40.2"',
      'video/quicktime',
      'video/mp4; codecs="avc1.42E01E"',
      'video/webm',
      '',
    ];
    assert.deepEqual(
      types.map((type) => create().canPlayType(type)),
      ['probably', 'maybe', 'probably', 'maybe', ''],
    );
  });

  it('keeps properties that were set before it was defined', async () => {
    const early = Object.assign(document.implementation.createHTMLDocument().createElement('apv-player'), {
      src: url,
      muted: true,
      currentTime: 0.5,
      controls: true,
    });
    await mount(url).then((other) => other.append(early));
    await next(early, 'seeked');
    assert.deepEqual([early.muted, early.currentFrame, early.hasAttribute('controls')], [true, 15, true]);
  });

  it('loads and seeks outside the page', async () => {
    const player = Object.assign(document.createElement('apv-player'), { src: url });
    await next(player, 'loadeddata');
    await tasks();
    await player.seekToFrame(9);
    assertNear([player.duration, player.currentTime], [1, 0.3], 1e-9);
  });
});
