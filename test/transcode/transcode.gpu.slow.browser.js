// Exports are played by the browser's own <video>, whose colours are exact only with GPU compositing.
import { executeServerCommand } from '@web/test-runner-commands';
import { assert } from 'chai';
import { ApvError, openMedia, transcode } from '../../dist/apv-player.js';
import { describe as describeClip } from '../../dist/review.js';
import {
  corpus,
  counterOf,
  fieldCorpus,
  mount,
  next,
  origin,
  patchesOf,
  patching,
  pixelsOf,
  readCounter,
  screenshot,
  unmountAll,
} from '../support/browser.js';
import { indexOfText, join, patched, random, streamOf, u32 } from '../support/files/bytes.js';
import {
  beeps,
  counterFrames,
  counterMp4,
  counterRaw,
  counterTrack,
  patchFrame,
  toPcm,
} from '../support/files/clips.js';
import { codedBeeps } from '../support/files/coded-sound.js';
import { cll, encode, fromRgb, mdcv, metadataUnit, pq, rawStream } from '../support/files/encoder.js';
import { box, codedTrack, mp4, pcm16Track, videoTrack } from '../support/files/mp4.js';
import { assertNear } from '../support/near.js';
import { tones, tonesIn } from '../support/tones.js';

afterEach(unmountAll);

async function copy(source, options) {
  const media = await openMedia(source);
  const chunks = [];
  const result = await transcode(media, {
    target: new WritableStream({ write: (chunk) => void chunks.push(chunk) }),
    ...options,
  }).finally(() => media.close());
  const file = join(chunks);
  assert.equal(result.bytes, file.length);
  return { ...result, file };
}

const watch = ({ file }) => mount(URL.createObjectURL(new Blob([file])), { preload: 'auto' }, 'video');
const goTo = (video, time) =>
  Promise.all([
    new Promise((resolve) => video.requestVideoFrameCallback(resolve)),
    next(Object.assign(video, { currentTime: time }), 'seeked'),
  ]);
const frameAt = async (video, time) => (await goTo(video, time), readCounter(pixelsOf(video)));
const failure = (promise) =>
  promise.then(
    () => assert.fail('It did not fail.'),
    (error) => error,
  );

async function soundOf({ file }) {
  const buffer = await new OfflineAudioContext(2, 1, 48000).decodeAudioData(file.slice().buffer);
  return Array.from({ length: buffer.numberOfChannels }, (_, i) => buffer.getChannelData(i));
}
const beepAfter = (samples, time) =>
  samples.findIndex((sample, i) => i >= time * 48000 && Math.abs(sample) > 0.2) / 48000;

describe('transcode', () => {
  for (const codec of [undefined, 'vp9', 'av1']) {
    it(`${codec ?? 'H.264, the default,'} shows the player's colours, for SDR and HDR`, async () => {
      const colors = [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
        [1, 1, 1],
        [0, 0, 0],
        [0.1, 0.1, 0.1],
        [0.5, 0.5, 0.5],
        [0.8, 0.5, 0.3],
      ];
      for (const frame of [
        patchFrame(colors),
        patchFrame(
          colors.map((rgb) => rgb.map((value) => pq(600 * value))),
          { color: [9, 16, 9], kr: 0.2627, kb: 0.0593 },
        ),
      ]) {
        const expected = await patchesOf(await mount(rawStream([frame])), 8);
        const copied = await copy(rawStream([frame, frame]), { codec });
        indexOfText(copied.file, { vp9: 'vp09', av1: 'av01' }[codec] ?? 'avcC');
        assertNear(await patchesOf(await watch(copied), 8), expected, 6);
      }
    });
  }

  it('keeps the time of every frame of a range, at a variable rate', async () => {
    const progress = [];
    const copied = await copy(counterMp4(8, { durations: [1000, 1000, 3000, 500, 9000, 1000, 2000, 1000] }), {
      from: 2,
      to: 6,
      onProgress: (step) => progress.push(step),
    });
    const video = await watch(copied);
    assertNear(video.duration, 15500 / 30000, 0.002);
    for (const [ticks, frame] of [
      [3100, 3],
      [2900, 2],
      [3600, 4],
      [12600, 5],
      [12400, 4],
      [15400, 6],
    ])
      assert.equal(await frameAt(video, ticks / 30000), frame);
    assert.deepEqual(
      [copied.frames, copied.warnings, progress.at(-1)],
      [5, [], { frames: 5, totalFrames: 5, bytes: copied.bytes }],
    );
  });

  it('is upright, with square pixels, at the height that is asked for', async () => {
    const video = await watch(
      await copy(counterMp4(2, { matrix: [0, 1, -1, 0], boxes: box('pasp', u32(3, 2)) }), { height: 240 }),
    );
    assert.deepEqual([video.videoWidth, video.videoHeight], [32, 240]);
    assertNear(pixelsOf(video).at(6, 8), [255, 0, 0], 12);
  });

  it('writes a long file in several parts that all play', async () => {
    const noise = random(1);
    const frames = [5, 682].map((index) =>
      encode({
        width: 640,
        height: 480,
        sample: (plane, x, y) =>
          y >= 64 ? 64 + 876 * noise() : plane ? 512 : (index >> (9 - (x >> 6))) & 1 ? 940 : 64,
      }),
    );
    const track = videoTrack(
      Array.from({ length: 48 }, (_, i) => frames[i % 2]),
      640,
      480,
    );
    const long = await copy(mp4([track, pcm16Track(toPcm(beeps(2), 16), 2, 48000)]), { bitrate: 60e6 });
    indexOfText(long.file, 'mdat', 2 ** 22);
    const video = await watch(long);
    assert.deepEqual([await frameAt(video, 1.54), await frameAt(video, 1.58)], [5, 682]);
    assertNear(beepAfter((await soundOf(long))[0], 0.5), 1, 0.008);
  });

  it('applies a LUT and the overrides, and burns in the text', async () => {
    const lut = new Blob([
      `LUT_3D_SIZE 2\n${Array.from({ length: 8 }, (_, i) => `${i >> 2} ${(i >> 1) & 1} ${i & 1}`).join('\n')}`,
    ]);
    const orange = rawStream([patchFrame(Array(32).fill([0.8, 0.4, 0.2]))]);
    assertNear(await patchesOf(await watch(await copy(orange, { lut })), 1), [[51, 102, 204]], 6);
    const expected = await patchesOf(await mount(orange, { 'color-transfer': 'hlg' }), 1);
    const { at } = await screenshot(
      await watch(await copy(orange, { colorTransfer: 'hlg', burnIn: ['timecode', 'frame'] })),
    );
    assertNear(at(16, 16), expected[0], 6);
    const line = Array.from({ length: 100 }, (_, x) => at(78 + x, 114)[0]);
    assert.isTrue(Math.min(...line) < 110 && Math.max(...line) > 170);
  });

  it('has the stereo mix, in step with the picture', async () => {
    const CHANNELS = [700, 1100, 1500, 60, 1900, 2300];
    const mixed = await copy(mp4([counterTrack(30), pcm16Track(toPcm(tones(CHANNELS, 1), 16), 6, 48000)]));
    assert.deepEqual(
      (await soundOf(mixed)).map((samples) => tonesIn(samples, CHANNELS, 48000)),
      [
        [700, 1500, 1900],
        [1100, 1500, 2300],
      ],
    );
    const coded = codedTrack(await codedBeeps('aac', 3));
    for (const [track, entry] of [
      [pcm16Track(toPcm(beeps(3), 16), 2, 48000), 'mp4a'],
      [coded, 'mp4a'],
    ]) {
      const copied = await copy(mp4([counterTrack(90), track]), { from: 12 });
      indexOfText(copied.file, entry);
      const [left] = await soundOf(copied);
      assertNear([beepAfter(left, 0), beepAfter(left, 1)], [0.6, 1.6], 0.008);
      assertNear(left.length / 48000, 2.6, 0.03);
    }
  });

  it('takes a stream, and repeats the picture over a frame that cannot be read', async () => {
    const frames = counterFrames(6);
    const copied = await copy(streamOf(rawStream(frames.with(3, patched(frames[3], 21, [0x12])))));
    assert.match(copied.warnings.join(), /repeats the one before/);
    const video = await watch(copied);
    assert.deepEqual([await frameAt(video, 0.11), await frameAt(video, 0.15)], [2, 4]);
  });

  it('in a hidden tab, waits for no paint, and for no timer between frames', async () => {
    const held = [];
    let frames = 0;
    const hold = (start, callback, time) => (frames < 19 ? -held.push(callback) : start(callback, time));
    await copy(counterRaw(1));
    Object.defineProperty(document, 'hidden', { value: true, configurable: true });
    await patching(window, 'requestAnimationFrame', hold, () =>
      patching(window, 'setTimeout', hold, () => copy(counterMp4(20), { onProgress: (step) => ({ frames } = step) })),
    );
    delete document.hidden;
    assert.equal(frames, 20);
  });

  it('keeps PQ in 10 bits with its tags and light levels, and makes HLG of Log', async () => {
    const grey = (level, color) =>
      patchFrame(
        Array(8).fill([level, level, level]),
        { color, kr: 0.2627, kb: 0.0593 },
        metadataUnit([mdcv(1000), cll(800, 90)]),
      );
    // 18% grey is 0.528 in Samsung Log, and 38% in HLG.
    for (const [frame, options, transfer, signal, maxCLL] of [
      [grey(0.7, [9, 16, 9]), {}, 16, 0.7, 800],
      [grey(0.528), { colorTransfer: 'samsung-log' }, 18, 0.38, undefined],
    ]) {
      const { file } = await copy(rawStream([frame, frame]), { dynamicRange: 'high', ...options });
      const { color, planes } = await executeServerCommand('first-picture', [...file]);
      const { bitDepth, sideData } = await describeClip(await openMedia(file, { anyCodec: true }));
      assert.deepEqual([bitDepth, color.slice(0, 3), sideData.contentLight?.maxCLL], [10, [9, transfer, 9], maxCLL]);
      assertNear(planes[0][4000], 64 + 876 * signal, 5);
    }
    assert.match(
      (await failure(copy(counterRaw(1), { dynamicRange: 'high', codec: 'h264' }))).message,
      /cannot encode h264 in 10 bits/,
    );
  });

  it('gives a Blob without a target, does not enlarge, and shrinks without aliasing', async () => {
    const stripes = fromRgb((x) => Array(3).fill(0.5 + 0.4 * Math.sin(2.6 * x)));
    const media = await openMedia(rawStream([encode({ width: 512, height: 128, qp: 0, sample: stripes })]));
    const large = await transcode(media, { height: 1080 });
    assert.deepEqual([large.type, large.frames, (await watch({ file: large })).videoHeight], ['video/mp4', 1, 128]);
    const { at } = await screenshot(await watch({ file: await transcode(media, { height: 64 }) }));
    assertNear(
      Array.from({ length: 100 }, (_, x) => at(x + 9, 9)[1]),
      Array(100).fill(128),
      6,
    );
  });

  it('lists the codecs at hand, and names a bad option', async () => {
    const error = await failure(copy(counterRaw(1), { codec: 'hevc' }));
    assert.isTrue(error instanceof ApvError && error.code === 'unsupported');
    assert.match(error.message, /cannot encode hevc. It has: h264, vp9, av1/);
    for (const options of [{ codec: 'mpeg2' }, { height: 0 }, { burnIn: 'date' }, { colorMatrix: 'x' }])
      assert.match(
        String(await failure(copy(counterRaw(1), options))),
        new RegExp(`TypeError: .${Object.keys(options)}`),
      );
  });

  it('aborts its target when it is aborted or fails, before any index is written', async () => {
    for (const fails of [false, true]) {
      const controller = new AbortController();
      const chunks = [];
      const log = [];
      const target = new WritableStream({
        write: (chunk) => void chunks.push(chunk),
        close: () => log.push('close'),
        abort: () => log.push('abort'),
      });
      const onProgress = ({ frames }) => frames === 20 && (fails ? assert.fail('Broken') : controller.abort());
      assert.match(
        String(await failure(copy(counterRaw(60), { target, signal: controller.signal, onProgress }))),
        fails ? /Broken/ : /AbortError/,
      );
      assert.deepEqual(log, ['abort']);
      assert.throws(() => indexOfText(join(chunks), 'moov'));
    }
  });
});

describe('exports of the corpus', () => {
  const urlOf = ({ file }) => `${origin}/corpus/${file}`;
  for (const entry of [...corpus, ...fieldCorpus].filter(
    ({ file, error }) => !error && !/costly|speed|conformance/.test(file),
  )) {
    it(`${entry.file} plays, and looks as it does in the player`, async () => {
      const player = await mount(urlOf(entry), { projection: 'flat' });
      const frame = Math.min(player.frameCount - 1, 25);
      await player.seekToFrame(frame);
      const time = player.currentTime;
      const expected = entry.patches ? await patchesOf(player, 32) : entry.counter && (await counterOf(player));
      const copied = await copy(urlOf(entry), { to: frame });
      const video = await watch(copied);
      assert.isAbove(video.duration, time);
      if (entry.patches) assertNear(await patchesOf(video, 32), expected, 6);
      else if (entry.counter) assert.equal(await frameAt(video, time + 0.003), expected);
      if (entry.displaySize) assert.deepEqual([video.videoWidth, video.videoHeight], entry.displaySize);
      if (entry.heard)
        assert.deepEqual(
          tonesIn((await soundOf(copied))[0], [...entry.heard.left, ...entry.heard.right], 48000),
          entry.heard.left,
        );
    });
  }
});
