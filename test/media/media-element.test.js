import assert from 'node:assert/strict';
import { test } from 'node:test';
import { text } from '../support/files/bytes.js';
import { counterMp4, counterRaw } from '../support/files/clips.js';
import { remoteFile } from '../support/simulation/link.js';
import { loaded, pass, passUntil, simulate } from '../support/simulation/simulation.js';

const clip = counterMp4(30);
const named = (events) => events.filter((type) => !/timeupdate|progress|suspend/.test(type)).join(' ');
const outcome = (promise) =>
  promise.then(
    () => 'resolved',
    ({ name }) => name,
  );

test('a load goes through the ready states in order', async () => {
  const { media, events } = simulate(clip);
  assert.deepEqual([media.networkState, media.readyState, media.duration], [3, 0, NaN]);
  await pass(1000);
  assert.equal(named(events), 'loadstart durationchange loadedmetadata loadeddata canplay canplaythrough');
  assert.deepEqual([media.networkState, media.readyState, media.duration], [1, 4, 1]);
});

test('with preload="none" nothing is read until it plays', async () => {
  const { media, events } = simulate(clip, { preload: 'none' });
  await pass(5000);
  assert.deepEqual([events, media.clip], [['loadstart', 'suspend'], undefined]);
  const playing = outcome(media.play());
  await pass(200);
  assert.deepEqual([await playing, media.paused], ['resolved', false]);
});

test('it tells the time four times a second, ends, and rewinds for the next play', async () => {
  const { media, events } = await loaded(clip);
  void media.play();
  await pass(1200);
  assert.equal(named(events), 'play playing pause ended');
  assert.equal(events.filter((type) => type === 'timeupdate').length, 4);
  assert.deepEqual([media.ended, media.currentTime, media.played()], [true, 1, [[0, 1]]]);
  void media.play();
  await pass(20);
  assert.deepEqual([media.ended, media.currentFrame], [false, 0]);
});

test('a #t= fragment starts on its first time, and pauses within a frame of its second', async () => {
  const { media, shown } = await loaded(`${remoteFile(clip, 100).url}#t=0.3,0.5`);
  assert.equal(media.currentFrame, 9);
  void media.play();
  await pass(1200);
  assert.deepEqual([media.paused, media.currentFrame, shown.at(-1).index], [true, 15, 15]);
});

test('a superseded seek fires no seeked, and both promises resolve on the later frame', async () => {
  const { media, events } = await loaded(clip);
  const seeks = Promise.all([5, 20].map((frame) => media.seekToFrame(frame).then(() => media.currentFrame)));
  assert.deepEqual([media.seeking, media.targetFrame, media.readyState], [true, 20, 1]);
  await pass(100);
  assert.deepEqual([await seeks, named(events)], [[20, 20], 'seeking seeking seeked canplay canplaythrough']);
});

test('a pause, a new load and an error each reject a play that waits', async () => {
  const reloaded = await loaded(clip);
  const paused = simulate(clip);
  const failing = simulate(text('No video here.'));
  reloaded.media.seek({ to: { frame: 9 }, rough: false });
  const plays = Promise.all([paused, reloaded, failing].map(({ media }) => outcome(media.play())));
  paused.media.pause();
  reloaded.media.load();
  await pass(500);
  assert.deepEqual(await plays, ['AbortError', 'AbortError', 'NotSupportedError']);
  assert.match(named(reloaded.events), /^abort emptied loadstart/);
  assert.deepEqual([failing.media.error.code, failing.media.networkState], [4, 3]);
});

test('a suspended element keeps its time and its index, and takes them up again', async () => {
  const { media, events } = await loaded(clip);
  media.seek({ to: { time: 0.5 }, rough: false });
  await pass(100);
  media.suspend();
  assert.deepEqual([media.active, media.currentTime, media.clip.media.frameCount], [undefined, 0.5, 30]);
  events.length = 0;
  media.fetch();
  await pass(100);
  assert.deepEqual([!!media.active, media.currentFrame, named(events)], [true, 15, '']);
});

test('a live stream that runs dry waits, is stalled after three seconds, and goes on', async () => {
  const bytes = counterRaw(60);
  let feed;
  const stream = new ReadableStream({
    start: (controller) => (feed = controller).enqueue(bytes.slice(0, bytes.length >> 1)),
  });
  const { media, events } = await loaded(stream);
  void media.play();
  await passUntil(() => events.includes('waiting'));
  const time = media.currentTime;
  await pass(4000);
  assert.deepEqual([named(events), media.currentTime, media.readyState], ['play playing waiting stalled', time, 2]);
  feed.enqueue(bytes.slice(bytes.length >> 1));
  feed.close();
  await passUntil(() => media.ended);
  assert.deepEqual([media.currentFrame, media.duration], [59, 2]);
});

test('settings fire their events only when they change, and the muted attribute yields to the property', async () => {
  const { media, events } = await loaded(clip);
  media.setDefaultMuted(true);
  media.configure({ volume: 1, rate: 2, muted: false });
  media.setDefaultMuted(true);
  await pass(10);
  assert.deepEqual([events, media.settings.muted], [['volumechange', 'ratechange'], false]);
});
