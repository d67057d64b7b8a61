import { executeServerCommand } from '@web/test-runner-commands';
import { assert } from 'chai';
import { listening } from '../../support/beeps.js';
import { counterOf, create, mount, next, patching, serve, textOf, unmountAll, until } from '../../support/browser.js';
import { beeps, paddedFrame, toPcm } from '../../support/clips.js';
import { rawStream } from '../../support/encoder.js';
import * as mkv from '../../support/matroska.js';
import { mp4, pcmTrack, soundEntry, videoTrack } from '../../support/mp4.js';
import { assertNear } from '../../support/near.js';

afterEach(unmountAll);

/** 10 s at 24 Mbit/s. */
const frames = Array.from({ length: 300 }, (_, i) => paddedFrame(i, 100000));
const opus = await executeServerCommand('sound', { codec: 'opus', seconds: 10 });
const blocks = opus.packets.map((bytes, i) => ({ time: 20 * i, bytes: Uint8Array.from(bytes) }));
const CLIPS = {
  MP4: mp4([videoTrack(frames, 320, 64), pcmTrack(toPcm(beeps(10), 16), 16, soundEntry('sowt', 16))]),
  Matroska: mkv.matroska(
    [
      mkv.videoEntry(frames, 320, 64, { rate: 30 }),
      mkv.soundEntry('A_OPUS', blocks, { description: Uint8Array.from(opus.description), delay: 6500000 }),
    ],
    { cues: (all) => all },
  ),
};

describe('a slow link', () => {
  for (const [name, bytes] of Object.entries(CLIPS)) {
    it(`${name} keeps its sound after a far seek, says so, and pauses on the exact frame`, async () => {
      const player = await mount((await serve(bytes, 'link=8,20')).url, { controls: '', width: 640 });
      await player.seekToFrame(165);
      const heard = await listening(player, async (so) => {
        await player.play();
        await until(() => so.length === 3);
      });
      assertNear(
        heard.flatMap(({ length, pitch }) => [length, pitch / 1000]),
        [0.1, 1, 0.1, 1, 0.1, 1],
        0.03,
      );
      assert.match(textOf(player.shadowRoot.querySelector('apv-controls'), 'link-rate'), /^Slow.*: \d+ of 30 fps$/);
      assert.isAbove(player.getVideoPlaybackQuality().droppedVideoFrames, 30);
      player.pause();
      player.controls = false;
      // Matroska rounds times to milliseconds, and a frame starts at the earlier of its two times.
      const startOf = (index) => Math.min(index / 30, name === 'MP4' ? Infinity : Math.round(index / 0.03) / 1000);
      const frame = frames.findLastIndex((_, index) => startOf(index) <= player.currentTime + 1e-6);
      await until(async () => (await counterOf(player)) === frame);
    });
  }

  it('shows how far a seek has come in a raw stream', async () => {
    const player = await mount((await serve(rawStream(frames), 'link=200,40')).url, { controls: '' });
    const arrived = player.seekToFrame(290);
    await until(() => /^Finding the frame: \d+%$/.test(textOf(player, 'progress')));
    await arrived;
    await until(() => !textOf(player, 'progress'));
    assert.equal(player.currentFrame, 290);
  });
});

describe('a link that expires', () => {
  const expiring = (old) => (fetch, url, init) =>
    String(url) === old ? Promise.resolve(new Response('', { status: 403 })) : fetch(url, init);

  it('is renewed, and playback goes on', async () => {
    const { url } = await serve(CLIPS.MP4, 'v=1');
    const player = await mount(url, { muted: '' });
    let calls = 0;
    player.renew = async () => (calls++, { url: url.replace('v=1', 'v=2') });
    await patching(window, 'fetch', expiring(url), async () => {
      await player.seekToFrame(280);
      await Promise.all([player.play(), next(player, 'ended')]);
    });
    assert.deepEqual([calls, await counterOf(player)], [1, 299]);
  });

  it('is named as the cause where nothing renews it', async () => {
    const { url } = await serve(CLIPS.MP4);
    const player = create(url);
    await next(player, 'loadeddata');
    await patching(window, 'fetch', expiring(url), () => ((player.currentFrame = 200), next(player, 'error')));
    assert.match(player.error.message, /HTTP 403.*may have expired/);
  });
});
