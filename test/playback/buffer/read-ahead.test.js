// The rule alone, in a loop with a model of a link: requests wait a round trip, and then share it in turn.
import fc from 'fast-check';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readAhead } from '../../../src/playback/buffer/read-ahead.ts';
import { bufferGoal, leadToStart } from '../../../src/playback/buffer/start-rule.ts';

const FPS = 30;
const SIZE = 400000;
const STEP = 0.01;
const RATE = FPS * SIZE;

/** `share(time)` is the link's rate over the clip's. `believed` may replace the estimate until a frame has come. */
function play({ share, latency, seconds = 15, believed }) {
  const states = Array(FPS * (seconds + 15)).fill('missing');
  const requests = [];
  const shown = [0];
  let pace = { skipping: 'late', restUntil: 0 };
  let time = 0;
  let playing = false;
  let stalls = 0;
  states[0] = 'held';
  for (let now = 0; time < seconds && now < 20 * seconds; now += STEP) {
    const link = { throughput: believed ?? share(time) * RATE, latency, measured: true };
    const first = Math.floor(time * FPS);
    const goal = bufferGoal(link, RATE, stalls);
    const frames = states.slice(first, first + goal * FPS).map((picture, i) => {
      return { index: first + i, due: (first + i) / FPS - time, size: SIZE, picture, sound: 'held' };
    });
    const outstanding = requests.reduce((sum, { left }) => sum + left, 0);
    // Frames in a row that are asked for together share a request.
    const joins = ({ at, index }, i) => at === requests[i - 1]?.at && index === requests[i - 1].index + 1;
    const openings = Math.max(0, 4 - requests.filter((request, i) => !joins(request, i)).length);
    const mode = playing ? 'playing' : 'starting';
    const situation = { frames, extent: 'open', mode, link, outstanding, openings, stalls, now };
    pace = readAhead({ ...situation, silent: false, maySkip: true, remaining: 60 }, pace);
    for (const { index } of pace.pictures) {
      assert.equal(states[index], 'missing');
      states[index] = 'coming';
      requests.push({ index, at: now + latency, left: SIZE });
    }
    for (let bytes = share(time) * RATE * STEP; bytes > 0 && requests[0]?.at <= now;) {
      [bytes, requests[0].left] = [bytes - requests[0].left, requests[0].left - bytes];
      if (requests[0].left <= 0) {
        states[requests.shift().index] = 'held';
        believed = undefined;
      }
    }
    playing ||= pace.wait === 0;
    const due = Math.floor((time + STEP) * FPS);
    if (playing && states[due] !== 'held' && pace.skipping === 'late') {
      playing = false;
      stalls = stalls + 1;
    }
    if (playing) time += STEP;
    if (playing && states[due] === 'held' && due > shown.at(-1)) shown.push(due);
  }
  const between = (from, to) => shown.filter((index) => index >= from * FPS && index < to * FPS);
  return { stalls, time, between };
}

const latencies = fc.constantFrom(0.005, 0.04, 0.15);
const forAll = (shares, check) => fc.assert(fc.property(shares, latencies, check), { seed: 11, numRuns: 12 });
const percent = (min, max) => fc.integer({ min, max }).map((value) => value / 100);

test('a link that keeps up carries every frame, without a stall', () => {
  forAll(percent(125, 800), (share, latency) => {
    const { stalls, between } = play({ share: () => share, latency });
    assert.deepEqual([stalls, between(0, 14).length], [0, 14 * FPS]);
  });
});

test('a slower one is filled with frames that lie evenly', () => {
  forAll(percent(5, 85), (share, latency) => {
    const { stalls, between } = play({ share: () => share, latency });
    const shown = between(3, 15);
    const widest = Math.max(...shown.slice(1).map((index, i) => index - shown[i]));
    assert.equal(stalls, 0);
    assert.ok(shown.length >= 0.7 * 12 * FPS * share, `${shown.length} frames`);
    assert.ok(widest <= Math.ceil(2 / share), `a step of ${widest}`);
  });
});

test('it follows a link that halves or doubles', () => {
  forAll(fc.tuple(percent(20, 45), fc.constantFrom(0.5, 2)), ([share, factor], latency) => {
    const { stalls, between } = play({ share: (time) => (time < 5 ? share : share * factor), latency });
    assert.equal(stalls, 0);
    assert.ok(between(8, 15).length >= 0.7 * 7 * FPS * share * factor);
  });
});

test('an estimate that is far too low does not freeze the picture', () => {
  const { between } = play({ share: () => 1.3, latency: 0.15, believed: 2000 });
  assert.equal(between(8, 14).length, 6 * FPS);
});

test('the lead to start with grows with each stall, and never passes what is left', () => {
  assert.deepEqual([leadToStart(4, 0, 60), leadToStart(0.5, 0, 60), leadToStart(0.5, 2, 60)], [0, 2.5, 10]);
  assert.equal(leadToStart(0.5, 9, 8), 4);
});
