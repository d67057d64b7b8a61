// The player with the browser's own audio device.
import { assert } from 'chai';
import { engine, mount, next, patching, unmountAll, until, watchFrames } from '../../support/browser.js';
import { beeps, counterTrack, LARGE, largeFrame, toPcm } from '../../support/files/clips.js';
import { codedBeeps } from '../../support/files/coded-sound.js';
import { codedTrack, mp4, pcm16Track, videoTrack } from '../../support/files/mp4.js';
import { assertNear } from '../../support/near.js';

afterEach(unmountAll);

const withPcm = (rate) => mp4([counterTrack(90), pcm16Track(toPcm(beeps(3), 16), 2, rate)]);

/** It posts the context's time at which each beep starts. */
const LISTENER = `registerProcessor('listener', class extends AudioWorkletProcessor {
  process([[samples = []]]) {
    samples.forEach((sample, i) => {
      if (Math.abs(sample) < 0.05) return;
      const time = (currentFrame + i) / sampleRate;
      if (!(time - this.last < 0.02)) this.port.postMessage(time);
      this.last = time;
    });
    return true;
  }
})`;

/** Runs `work(heard)`. It gets the `context` in use, and the `beeps` that reach its speakers. */
function listening(work) {
  const heard = { beeps: [] };
  let input;
  const listen = async (context) => {
    await context.audioWorklet.addModule(URL.createObjectURL(new Blob([LISTENER], { type: 'text/javascript' })));
    const node = new AudioWorkletNode(context, 'listener');
    node.port.onmessage = ({ data }) => heard.beeps.push(data);
    // WebKit runs only what leads to the speakers. The node's own output is silent.
    input.connect(node).connect(context.destination);
  };
  function connect(real, target) {
    if (target === this.context.destination && !input) {
      input = this;
      heard.context = this.context;
      heard.ready = listen(this.context);
    }
    return real(target);
  }
  return patching(AudioNode.prototype, 'connect', connect, () => work(heard));
}

/** The context's time that left the speakers at this time of the page. Only Chromium's timestamp can be trusted. */
function audioClockAt(context, pageTime) {
  const { contextTime, performanceTime } =
    engine === 'chromium'
      ? context.getOutputTimestamp()
      : { contextTime: context.currentTime - context.outputLatency, performanceTime: performance.now() };
  return contextTime + (pageTime - performanceTime) / 1000;
}

describe('with the audio device, the player', () => {
  it('keeps the picture within a frame of the sound, by the audio clock', async () => {
    const picture = videoTrack(Array(120).fill(largeFrame(0)), LARGE.width, LARGE.height);
    const player = await mount(mp4([picture, codedTrack(await codedBeeps('aac', 4))]), { width: 160 });
    await listening(async (heard) => {
      await player.play();
      await until(() => 'ready' in heard);
      await heard.ready;
      // A pause ends the sound so far, so the next beep is the one at 2 s.
      player.pause();
      await player.seekToFrame(45);
      const since = heard.context.currentTime + 0.1;
      const frames = watchFrames(
        player,
        (frame) => (frame.heard = audioClockAt(heard.context, frame.presentationTime)),
      );
      await Promise.all([player.play(), next(player, 'ended')]);
      const beep = heard.beeps.find((time) => time > since);
      const lags = frames.map(({ heard: time, mediaTime }) => time - beep + 2 - mediaTime).sort((a, b) => a - b);
      // A busy machine only makes frames later, so the early ones tell where the picture's clock is.
      assertNear(lags[lags.length >> 3], 0, 1 / 30);
    });
  });

  it('starts only once the first picture is drawn, which a new shader delays', async () => {
    const player = await mount(withPcm(48000));
    const timesOfWaits = [];
    // Reading a pixel back waits for all that the GPU has to do.
    const wait = (read, ...args) => (read(...args), timesOfWaits.push(player.currentTime));
    await patching(WebGL2RenderingContext.prototype, 'readPixels', wait, () =>
      player.play().then(() => until(() => player.currentTime > 0)),
    );
    assert.deepEqual([...new Set(timesOfWaits)], [0]);
  });

  it('asks Firefox for the latency only when the device has settled, and keeps the context that knows it', async function () {
    if (engine !== 'firefox') this.skip();
    const asked = [];
    const note = function (real) {
      asked.push({ context: this, time: this.currentTime });
      return real();
    };
    await patching(AudioContext.prototype, 'getOutputTimestamp', note, async () => {
      for (let round = 0; round < 2; round++) {
        // No other test has a context at this rate.
        const player = await mount(withPcm(50000));
        const before = asked.length;
        await player.play();
        await until(() => asked.length > before);
        unmountAll();
        await until(() => asked[0].context.state !== 'running');
      }
    });
    assert.deepEqual(
      [...new Set(asked.map(({ context }) => context))].map(({ sampleRate }) => sampleRate),
      [50000],
    );
    assert.isAbove(asked[0].time, 0.1);
  });

  it('stops its clock while the page is in the back-forward cache', async () => {
    const player = await mount(withPcm(48000));
    await player.play();
    await until(() => player.currentTime > 0);
    dispatchEvent(new PageTransitionEvent('pagehide', { persisted: true }));
    const left = player.currentTime;
    for (let paints = 0; paints < 3; paints++) await new Promise(requestAnimationFrame);
    dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }));
    assert.deepEqual([player.currentTime, player.paused], [left, false]);
    await until(() => player.currentTime > left);
  });
});
