// What real devices need, tested against stand-ins.
import { assert } from 'chai';
import { mount, patching, screenshot, tasks, unmountAll, until, findDeep } from '../support/browser.js';
import { counterRaw, counterTrack, scenery } from '../support/files/clips.js';
import { codedBeeps } from '../support/files/coded-sound.js';
import { encode, rawStream } from '../support/files/encoder.js';
import { codedTrack, mp4 } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';
import { beepAfter } from '../support/simulation/scheduled-sound.js';
import { withAvcLevel } from '../../src/transcode/avc-level.ts';

afterEach(unmountAll);

describe('devices', () => {
  it('the screen stays on while a clip plays in view', async () => {
    let held = 0;
    await patching(
      navigator.wakeLock,
      'request',
      async () => (held++, { release: async () => held-- }),
      async () => {
        const player = await mount(counterRaw(30), { loop: '' });
        await player.play();
        await until(() => held === 1);
        player.style.left = '-400px';
        await until(() => held === 0);
        player.style.left = 0;
        await until(() => held === 1);
        player.pause();
        await until(() => held === 0);
      },
    );
  });

  it('a GPU, which reads texels directly, draws the same picture as SwiftShader', async () => {
    const clip = rawStream([encode({ width: 200, height: 90, sample: scenery(1) })]);
    const draw = async () => {
      const { at } = await screenshot(await mount(clip, { width: 150 }));
      return [0, 1, 70, 149].flatMap((x) => [0, 30, 66].map((y) => at(x, y)));
    };
    const sources = [];
    const noting = (set, shader, source) => (sources.push(source), set(shader, source));
    const renamed = (get, name) => (typeof get(name) === 'string' ? 'A GPU' : get(name));
    const { prototype } = WebGL2RenderingContext;
    const direct = await patching(prototype, 'getParameter', renamed, () =>
      patching(prototype, 'shaderSource', noting, draw),
    );
    assert.deepEqual([sources.length > 0, sources.join().includes('#define SWIFTSHADER')], [true, false]);
    assertNear(direct, await draw(), 1);
  });

  it('sound keeps its time where the decoder gives each packet in two parts', async () => {
    const Whole = AudioDecoder;
    const halves = (data) =>
      [0, 1].map((half) => {
        const numberOfFrames = data.numberOfFrames / 2;
        const samples = new Float32Array(2 * numberOfFrames);
        data.copyTo(samples, {
          planeIndex: 0,
          format: 'f32',
          frameOffset: half * numberOfFrames,
          frameCount: numberOfFrames,
        });
        return new AudioData({
          format: 'f32',
          sampleRate: 48000,
          numberOfChannels: 2,
          numberOfFrames,
          timestamp: 0,
          data: samples,
        });
      });
    window.AudioDecoder = class extends Whole {
      constructor({ output, error }) {
        super({ error, output: (data) => halves(data).forEach(output) });
      }
    };
    const player = await mount(mp4([counterTrack(90), codedTrack(await codedBeeps('aac', 3))]));
    const { time, length } = await beepAfter(player, 0.5).finally(() => (window.AudioDecoder = Whole));
    assertNear([time, length], [1, 0.1], 0.004);
  });

  it("H.264's level follows the frame rate", () => {
    const levels = [30, 60].map((rate) => withAvcLevel('avc1.640028', { width: 1920, height: 1080 }, rate));
    assert.deepEqual(levels, ['avc1.640028', 'avc1.64002a']);
  });

  it('a player whose inspector was closed outside the page can be put back', async () => {
    const player = await mount(counterRaw(2), { inspect: '' });
    await until(() => findDeep(player, 'apv-info-panel'));
    player.remove();
    player.inspect = false;
    document.body.append(player);
    await tasks();
    assert.isUndefined(findDeep(player, 'apv-inspector'));
  });

  it('playing, and going back to the start, look at few of 20,000 captions', async () => {
    const player = await mount(counterRaw(60), { 'every-frame': '' });
    const track = Object.assign(player.addTextTrack('captions'), { mode: 'showing' });
    let looks = 0;
    for (let i = 0; i < 20000; i++)
      track.addCue(Object.defineProperty(new VTTCue(i, i + 1, `${i}`), 'startTime', { get: () => (looks++, i) }));
    await player.play();
    await until(() => player.ended);
    await player.seekToFrame(0);
    await until(() => track.activeCues[0]?.text === '0');
    assert.deepEqual([track.cues.length, track.activeCues.length], [20000, 1]);
    assert.isBelow(looks, 20000);
  });
});
