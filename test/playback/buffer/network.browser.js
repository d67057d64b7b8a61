import { assert } from 'chai';
import {
  counterOf,
  create,
  mount,
  next,
  serve,
  spansOf,
  textOf,
  unmountAll,
  until,
  watchFrames,
} from '../../support/browser.js';
import { join, streamOf, text } from '../../support/files/bytes.js';
import { counterMp4, counterRaw, counterTrack, paddedFrame } from '../../support/files/clips.js';
import { rawStream } from '../../support/files/encoder.js';
import { mp4, mp4Fragments, videoTrack } from '../../support/files/mp4.js';

afterEach(unmountAll);

const frames = Array.from({ length: 30 }, (_, i) => paddedFrame(i, 150000));
const clip = mp4([videoTrack(frames, 320, 64)]);

async function playToEnd(player, last) {
  await Promise.all([player.play(), next(player, 'ended')]);
  assert.deepEqual([await counterOf(player), player.currentFrame], [last, last]);
}

async function failure(url, attributes) {
  const player = create(url, attributes);
  await next(player, 'error');
  assert.include(textOf(player, 'error'), player.error.message);
  return `${player.error.code} ${player.error.cause.code} ${player.error.cause.status}: ${player.error.message}`;
}

describe('fetching', () => {
  for (const options of ['', 'ranges=0', 'hide=1', 'hide=1&head=0', 'fail=2&drop=60000,3']) {
    it(`seeks and plays from a server with "${options}"`, async () => {
      for (const bytes of [mp4([videoTrack(frames, 320, 64)], { indexLast: true }), rawStream(frames)]) {
        const player = await mount((await serve(bytes, options)).url);
        await player.seekToFrame(22);
        assert.equal(await counterOf(player), 22);
        await playToEnd(player, 29);
        assert.deepEqual([player.duration, player.warnings], [1, []]);
      }
    });
  }

  it('shows a 6 GB raw stream at once, and seeks to its end by hopping', async () => {
    const { url, log } = await serve(rawStream([paddedFrame(5, 12e6), paddedFrame(6, 12e6)]), 'repeat=250');
    const player = await mount(url);
    assert.isBelow((await log()).bytes, 150e6);
    assert.approximately(player.duration, 500 / 30, 0.1);
    player.currentTime = player.duration;
    await next(player, 'seeked');
    assert.deepEqual([await counterOf(player), player.currentFrame, player.frameCount], [6, 499, 500]);
    assert.isBelow((await log()).bytes, 6e8);
  });

  it('reads ahead, shows that as buffered, and cancels what a seek makes stale', async () => {
    const long = mp4([
      videoTrack(
        Array.from({ length: 150 }, (_, i) => frames[i % 30]),
        320,
        64,
      ),
    ]);
    const { url, log } = await serve(long, 'hold=2000000');
    const player = await mount(url, { preload: 'auto' });
    await until(() => spansOf(player.buffered)[0]?.[1] > 0.39);
    await until(async () => (await log()).open > 0);
    assert.equal(player.networkState, 2);
    player.currentTime = 4.9;
    await until(async () => (await log()).cancelled > 0);
    unmountAll();
    await until(async () => (await log()).open === 0);
  });

  it('waits for data without pausing, and then goes on from the same frame', async () => {
    const { url, release } = await serve(clip, 'hold=1600000');
    const player = await mount(url, { 'every-frame': '' });
    await player.play();
    await until(() => player.readyState === 2 && player.currentFrame === 9);
    const time = player.currentTime;
    assert.deepEqual([await counterOf(player), player.paused, player.currentTime], [9, false, time]);
    const shown = watchFrames(player);
    await Promise.all([release(), next(player, 'playing'), next(player, 'ended')]);
    assert.equal(shown[0].index, 10);
  });

  it('ends in a network error if the server refuses a frame that it needs', async () => {
    const { url, refuse } = await serve(clip);
    const player = await mount(url);
    await refuse(404);
    await Promise.all([next(player, 'error'), player.play().catch(() => {})]);
    assert.deepEqual([player.error.code, player.error.cause.status], [2, 404]);
  });

  it('plays a chunked response live, raw or fragmented', async () => {
    for (const bytes of [counterRaw(30), join(mp4Fragments([counterTrack(30)], 0.2))]) {
      const { url, release } = await serve(bytes, `live=2000,5&hold=${bytes.length >> 1}`);
      const player = await mount(url);
      await player.play();
      await until(() => player.currentFrame > 8);
      assert.equal(player.duration, Infinity);
      await Promise.all([release(), next(player, 'ended')]);
      assert.deepEqual([player.duration, await counterOf(player)], [1, 29]);
    }
  });

  it('plays a ReadableStream, and cancels it for a new source', async () => {
    await playToEnd(await mount(streamOf(counterRaw(15))), 14);
    let cancelled = false;
    const player = await mount(
      new ReadableStream({
        start: (controller) => controller.enqueue(counterRaw(3)),
        cancel: () => void (cancelled = true),
      }),
    );
    player.srcObject = null;
    await until(() => cancelled);
  });

  it('names a 404, a CORS refusal and a sign-in page', async () => {
    assert.match(await failure((await serve(clip, 'status=404')).url), /^4 network 404: .*404.*not found/);
    assert.match(
      await failure((await serve(clip, 'cors=0')).url),
      /^4 network undefined: CORS.*Access-Control-Allow-Origin/,
    );
    assert.match(
      await failure((await serve(text('<!doctype html><form>'), 'ranges=0&type=text/html')).url),
      /^4 unrecognized 200: .*HTTP 200.*sign-in/,
    );
  });

  it('sends headers and credentials', async () => {
    const { url } = await serve(counterMp4(3), 'token=Bearer 1');
    assert.match(await failure(url), /401/);
    const player = Object.assign(create(url), { headers: { Authorization: 'Bearer 1' } });
    await next(player, 'loadeddata');
    // The same host as the page, so that the cookie reaches it, on another port.
    document.cookie = 'user=1';
    const guarded = (await serve(counterMp4(3), 'cookie=1')).url.replace('127.0.0.1', location.hostname);
    assert.match(await failure(guarded), /403/);
    await mount(guarded, { crossorigin: 'use-credentials' });
  });
});
