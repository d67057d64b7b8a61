import { assert } from 'chai';
import { counterOf, mount, next, serve, textOf, unmountAll, until } from '../../support/browser.js';
import { paddedFrame } from '../../support/files/clips.js';
import { rawStream } from '../../support/files/encoder.js';
import { mp4, videoTrack } from '../../support/files/mp4.js';

afterEach(unmountAll);

/** 10 s at 24 Mbit/s. */
const frames = Array.from({ length: 300 }, (_, i) => paddedFrame(i, 100000));
const clip = mp4([videoTrack(frames, 320, 64)]);

describe('a slow link', () => {
  it('says that it skips frames, and pauses on the exact frame', async () => {
    const player = await mount((await serve(clip, 'link=8,20')).url, { controls: '', width: 640 });
    await player.seekToFrame(65);
    await player.play();
    const controls = player.shadowRoot.querySelector('apv-controls');
    await until(() => /^Slow.*: \d+ of 30 fps$/.test(textOf(controls, 'link-rate')));
    await until(() => player.getVideoPlaybackQuality().droppedVideoFrames > 0);
    player.pause();
    player.controls = false;
    await until(async () => (await counterOf(player)) === Math.floor(30 * player.currentTime + 1e-4));
  });

  it('shows how far a seek has come in a raw stream', async () => {
    const { url, release } = await serve(rawStream(frames), 'hold=15000000');
    const player = await mount(url, { controls: '' });
    const arrived = player.seekToFrame(290);
    await until(() => /^Finding the frame: \d+%$/.test(textOf(player, 'progress')));
    await Promise.all([release(), arrived]);
    await until(() => !textOf(player, 'progress'));
    assert.equal(player.currentFrame, 290);
  });
});

describe('a link that expires', () => {
  it('is renewed, and playback goes on', async () => {
    const { url, refuse } = await serve(clip, 'v=1');
    const player = await mount(url);
    let calls = 0;
    player.renew = async () => (calls++, { url: url.replace('v=1', 'v=2') });
    await refuse(403);
    await player.seekToFrame(290);
    await Promise.all([player.play(), next(player, 'ended')]);
    assert.deepEqual([calls, await counterOf(player)], [1, 299]);
  });

  it('is named as the cause where nothing renews it', async () => {
    const { url, refuse } = await serve(clip);
    const player = await mount(url);
    await refuse(403);
    await next(Object.assign(player, { currentFrame: 200 }), 'error');
    assert.match(player.error.message, /HTTP 403.*may have expired/);
  });
});
