// In every engine.
import { executeServerCommand } from '@web/test-runner-commands';
import { assert } from 'chai';
import { listening } from '../../support/beeps.js';
import { counterOf, engine, mount, next, patching, serve, sleep, unmountAll, until } from '../../support/browser.js';
import { join, u8 } from '../../support/bytes.js';
import { beeps, counterFrame, counterFrames, counterTrack, toPcm } from '../../support/clips.js';
import { unit } from '../../support/encoder.js';
import * as mkv from '../../support/matroska.js';
import { box, codedTrack, full, mp4, mp4Fragments, pcmTrack, soundEntry, videoTrack } from '../../support/mp4.js';
import { assertNear } from '../../support/near.js';

afterEach(unmountAll);

const FRAME = 1 / 30;
const samples = beeps(3);
const [aac, opus] = await Promise.all(
  ['aac', 'opus'].map(async (codec) => {
    const sound = await executeServerCommand('sound', { codec, seconds: 3 });
    return {
      ...sound,
      description: Uint8Array.from(sound.description),
      packets: sound.packets.map((bytes) => Uint8Array.from(bytes)),
    };
  }),
);
const withSound = (track) => mp4([counterTrack(90), track]);
const pcm16 = pcmTrack(toPcm(samples, 16), 16, soundEntry('sowt', 16));
const inMatroska = (sound) => mkv.matroska([mkv.videoEntry(counterFrames(90), 320, 64, { rate: 30 }), sound]);
const laces = Array.from({ length: 30 }, (_, i) => ({
  time: 100 * i,
  flags: 0x84,
  bytes: join(u8(3), toPcm(samples.subarray(9600 * i, 9600 * (i + 1)), 24)),
}));

const FILES = {
  AAC: withSound(codedTrack(aac)),
  'Opus in fragments': join(mp4Fragments([counterTrack(90), codedTrack(opus)])),
  'Opus in Matroska': inMatroska(
    mkv.soundEntry(
      'A_OPUS',
      opus.packets.map((bytes, i) => ({ time: 20 * i, bytes })),
      { description: opus.description, delay: 6500000 },
    ),
  ),
  '16-bit PCM': withSound(pcm16),
  '24-bit PCM in laced Matroska': inMatroska(mkv.soundEntry('A_PCM/INT/LIT', laces, { bits: 24 })),
  '32-bit PCM': withSound(pcmTrack(toPcm(samples, 32, { littleEndian: false }), 32, soundEntry('in32', 16))),
  'float PCM': withSound(
    pcmTrack(toPcm(samples, 32, { float: true }), 32, soundEntry('fpcm', 32, full('pcmC', 0, u8(1, 32)))),
  ),
};

const timesOf = (heard) => heard.map(({ pictureTime }) => pictureTime);
const playUntil = (player, heard, count) => player.play().then(() => until(() => heard.length >= count));

/** Up to `end`, each look at the time finds it later than the last. */
async function assertRuns(player, end) {
  for (let time = player.currentTime; time < end; time = player.currentTime) {
    await sleep(60);
    assert.isAbove(player.currentTime, time);
  }
}

describe('sound', () => {
  for (const [name, bytes] of Object.entries(FILES)) {
    it(`${name} is within a frame of the picture, after a start and after a seek`, async () => {
      const player = await mount(bytes);
      const heard = await listening(player, async (so) => {
        await playUntil(player, so, 1);
        player.currentTime = 1.7;
        await until(() => so.length === 2);
      });
      assertNear(timesOf(heard), [0, 2], FRAME);
      assertNear([heard[1].level, heard[1].length, heard[1].pitch / 1000], [0.5, 0.1, 1], 0.08);
    });
  }

  it('starts only once the first picture is drawn, which a new shader delays', async () => {
    const firstDrawings = new Map();
    const drawAndMark = function (draw, ...args) {
      draw(...args);
      if (!firstDrawings.has(this)) firstDrawings.set(this, this.fenceSync(this.SYNC_GPU_COMMANDS_COMPLETE, 0));
    };
    await patching(WebGL2RenderingContext.prototype, 'drawArrays', drawAndMark, async () => {
      const player = await mount(FILES['16-bit PCM']);
      await player.play();
      const gl = player.shadowRoot.querySelector('[part=picture]').getContext('webgl2');
      await until(() => gl.getSyncParameter(firstDrawings.get(gl), gl.SYNC_STATUS) === gl.SIGNALED);
      assert.isBelow(player.currentTime, FRAME);
    });
  });

  it('asks Firefox for the latency only when the device has settled, and keeps the context that knows it', async function () {
    if (engine !== 'firefox') this.skip();
    const asked = [];
    const note = function (real) {
      asked.push({ context: this, time: this.currentTime });
      return real();
    };
    // No other test has a context at this rate.
    const bytes = inMatroska(mkv.soundEntry('A_PCM/INT/LIT', laces, { bits: 24, rate: 50000 }));
    await patching(AudioContext.prototype, 'getOutputTimestamp', note, async () => {
      for (let round = 0; round < 2; round++) {
        const player = await mount(bytes);
        await player.play();
        await until(() => player.currentTime > 0.1);
        unmountAll();
        await sleep(100);
      }
    });
    assert.deepEqual(
      [...new Set(asked.map(({ context }) => context))].map(({ sampleRate }) => sampleRate),
      [50000],
    );
    assert.isAbove(asked[0].time, 0.1);
  });

  it('starts only once the sound card has told its latency', async () => {
    const player = await mount(FILES['16-bit PCM']);
    let told = false;
    const stamp = (real) => (told ? real() : { ...real(), performanceTime: 0 });
    await patching(AudioContext.prototype, 'getOutputTimestamp', stamp, async () => {
      const heard = await listening(player, async (so) => {
        const playing = playUntil(player, so, 1);
        await sleep(500);
        assert.equal(player.currentTime, 0);
        told = true;
        await playing;
      });
      assertNear(timesOf(heard), [0], FRAME);
    });
  });

  it('stays with the picture after rate changes, with its pitch or without', async () => {
    const player = await mount(FILES['16-bit PCM']);
    await player.seekToFrame(15);
    const heard = await listening(player, async (so) => {
      player.playbackRate = 1.5;
      await playUntil(player, so, 1);
      Object.assign(player, { playbackRate: 0.75, preservesPitch: false });
      await until(() => so.length === 2);
    });
    assertNear(timesOf(heard), [1, 2], FRAME);
    assertNear(
      heard.map(({ pitch }) => pitch),
      [1000, 750],
      30,
    );
  });

  it('stays with the picture after a stall', async () => {
    const frames = Array.from({ length: 90 }, (_, i) =>
      join(counterFrame(i), unit(67, new Uint8Array(140000).fill(255), 0)),
    );
    const { url, release } = await serve(mp4([videoTrack(frames, 320, 64), pcm16]), 'hold=7000000');
    const player = await mount(url);
    const heard = await listening(player, async (so) => {
      await playUntil(player, so, 2);
      await until(() => player.readyState < 3);
      await sleep(400).then(release);
      await until(() => so.length === 3);
    });
    assertNear(timesOf(heard), [0, 1, 2], FRAME);
  });

  it("does not drift when the sound card's clock differs from the page's", async () => {
    const player = await mount(mp4([counterTrack(210), pcmTrack(toPcm(beeps(7), 16), 16, soundEntry('sowt', 16))]));
    // The page's clock runs 2% fast: in six seconds, that is what half an hour does to a poor sound card.
    const [now, stamp, start] = [performance.now, AudioContext.prototype.getOutputTimestamp, performance.now()];
    const fast = (time) => start + (time - start) * 1.02;
    performance.now = () => fast(now.call(performance));
    AudioContext.prototype.getOutputTimestamp = function () {
      const { contextTime, performanceTime } = stamp.call(this);
      return { contextTime, performanceTime: fast(performanceTime) };
    };
    try {
      assertNear(timesOf(await listening(player, (so) => playUntil(player, so, 7))), [0, 1, 2, 3, 4, 5, 6], FRAME);
    } finally {
      delete performance.now;
      AudioContext.prototype.getOutputTimestamp = stamp;
    }
  });

  it('goes on at once, and in step, after a pause', async () => {
    const player = await mount(FILES['16-bit PCM']);
    const heard = await listening(player, async (so) => {
      await playUntil(player, so, 2);
      player.pause();
      await sleep(1200);
      await playUntil(player, so, 3);
    });
    assertNear(timesOf(heard), [0, 1, 2], FRAME);
  });

  for (const [name, spoil] of Object.entries({
    'lie far ahead': ({ contextTime, performanceTime }) => ({ contextTime, performanceTime: performanceTime + 3000 }),
    'jump about': (stamp) => ({
      ...stamp,
      contextTime: stamp.contextTime + (Math.floor(performance.now() / 20) % 5 ? 0 : -0.09),
    }),
  })) {
    it(`keeps the clock moving where the device's timestamps ${name}`, async () => {
      const player = await mount(FILES['16-bit PCM']);
      await patching(
        AudioContext.prototype,
        'getOutputTimestamp',
        (real) => spoil(real()),
        async () => {
          await player.play();
          await until(() => player.currentTime > 0);
          await assertRuns(player, 1.5);
        },
      );
    });
  }

  it("starts in step where the device's timestamps lie a little ahead, as WebKitGTK's do at first", async () => {
    const player = await mount(FILES['16-bit PCM']);
    const ahead = function () {
      return {
        contextTime: Math.max(0, this.currentTime - this.outputLatency),
        performanceTime: performance.now() + 80,
      };
    };
    const heard = await patching(AudioContext.prototype, 'getOutputTimestamp', ahead, () =>
      listening(player, (so) => playUntil(player, so, 2), { byTimestamp: false }),
    );
    assertNear(timesOf(heard), [0, 1], FRAME);
  });

  it('plays on when the device is suspended, and pauses when the system takes it', async () => {
    const player = await mount(FILES['16-bit PCM']);
    let context;
    await patching(
      BaseAudioContext.prototype,
      'createBuffer',
      function (create, ...args) {
        context = this;
        return create(...args);
      },
      async () => {
        const heard = await listening(player, async (so) => {
          await playUntil(player, so, 1);
          await context.suspend();
          await assertRuns(player, 0.9);
          await until(() => so.length === 2);
        });
        assertNear(timesOf(heard), [0, 1], FRAME);
      },
    );
    Object.defineProperty(context, 'state', { value: 'interrupted', configurable: true });
    context.dispatchEvent(new Event('statechange'));
    delete context.state;
    await next(player, 'pause');
    assert.isFalse(player.ended);
  });

  it('does not skip the time that the page spends in the back-forward cache', async () => {
    const player = await mount(FILES['16-bit PCM']);
    await player.play();
    await until(() => player.currentTime > 0.2);
    dispatchEvent(new PageTransitionEvent('pagehide', { persisted: true }));
    const left = player.currentTime;
    await sleep(700);
    dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }));
    assert.deepEqual([player.currentTime, player.paused], [left, false]);
    await until(() => player.currentTime > left + 0.1);
  });

  it('asks for the playback session while it has sound, so that the silent switch leaves it alone', async () => {
    const session = { type: 'auto' };
    Object.defineProperty(navigator, 'audioSession', { value: session, configurable: true });
    await (await mount(FILES['16-bit PCM'])).play();
    await until(() => session.type === 'playback');
    unmountAll();
    await until(() => session.type === 'auto');
    delete navigator.audioSession;
  });

  it('follows volume, and joins in step when it is unmuted', async () => {
    const player = await mount(FILES.AAC, { muted: '' });
    const heard = await listening(player, async (so) => {
      await player.play();
      await until(() => player.currentTime > 1.15);
      Object.assign(player, { muted: false, volume: 0.5 });
      await until(() => so.length === 1);
    });
    assertNear([heard[0].pictureTime, heard[0].level], [2, 0.25], FRAME);
  });

  it('follows an edit list that starts the sound late', async () => {
    const player = await mount(
      withSound({
        ...pcm16,
        edits: [
          [300, -1],
          [2000, 48000],
        ],
      }),
    );
    assertNear(timesOf(await listening(player, (so) => playUntil(player, so, 1))), [0.3], FRAME);
  });

  it('warns of sound that cannot be decoded, and plays the picture', async () => {
    const garbled = codedTrack({ ...aac, packets: aac.packets.map((bytes) => bytes.map((_, i) => i * 37 + 201)) });
    for (const [track, warning] of [
      [{ ...codedTrack(aac), entry: soundEntry('ac-3', 16, box('dac3')) }, /without its sound.*ac-3/],
      [garbled, /sound cannot be decoded/],
    ]) {
      const player = await mount(withSound(track));
      await player.seekToFrame(70);
      await Promise.all([player.play(), next(player, 'ended')]);
      assert.equal(await counterOf(player), 89);
      assert.lengthOf(player.warnings, 1);
      assert.match(player.warnings[0], warning);
    }
  });
});
