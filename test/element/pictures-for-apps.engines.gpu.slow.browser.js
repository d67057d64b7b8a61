// Picture-in-picture needs GPU compositing.
import { executeServerCommand } from '@web/test-runner-commands';
import { assert } from 'chai';
import { createDecoder, openMedia, transcode } from '../../dist/apv-player.js';
import {
  click,
  create,
  engine,
  findDeep,
  mount,
  next,
  patching,
  pixelsOf,
  readCounter,
  serve,
  tasks,
  unmountAll,
  until,
} from '../support/browser.js';
import {
  beeps,
  counterMp4,
  counterTrack,
  largeTrack,
  paddedFrame,
  patchFrame,
  scenery,
  toPcm,
} from '../support/files/clips.js';
import { encode, pq, rawStream } from '../support/files/encoder.js';
import { box, mp4, pcmTrack, soundEntry, videoTrack } from '../support/files/mp4.js';
import { join, u32 } from '../support/files/bytes.js';
import { assertNear } from '../support/near.js';

afterEach(unmountAll);

describe('toVideoFrame', () => {
  async function convert(options) {
    const bytes = encode({ width: 32, height: 16, sample: scenery(2, options), ...options });
    const [media, decoder] = await Promise.all([
      openMedia(rawStream([bytes, bytes]), { frameRate: 25 }),
      createDecoder({ workers: 0 }),
    ]);
    const frame = await decoder.decode(await media.getPacket(1));
    const video = frame.toVideoFrame();
    const data = new (/P1/.test(video.format) ? Uint16Array : Uint8Array)(new ArrayBuffer(video.allocationSize()));
    await video.copyTo(data);
    const { format, timestamp, duration, colorSpace } = video;
    const planes = Array.from({ length: frame.planeCount }, (_, i) => [...frame.copyPlane(i)]);
    [frame, video, media, decoder].forEach((item) => item.close());
    return { format, timestamp, duration, color: colorSpace.toJSON(), data: [...data], planes };
  }

  it('has the time, the colour, and the samples as nearly as the browser can hold them', async () => {
    const { format, timestamp, duration, color, data, planes } = await convert({ color: [9, 16, 9] });
    assert.deepEqual(
      [timestamp, duration, color],
      [40000, 40000, { primaries: 'bt2020', transfer: 'pq', matrix: 'bt2020-ncl', fullRange: false }],
    );
    assertNear(
      data.slice(0, 512),
      planes[0].map((sample) => sample / (/P10/.test(format) ? 1 : 4)),
      0.5,
    );
  });

  if (engine !== 'chromium') return;
  for (const [name, options, exact] of [
    ['I422P10', {}, true],
    ['I444P12', { chroma: 3, bitDepth: 12 }, true],
    ['I444AP10', { chroma: 4 }, true],
    ['I444P10', { chroma: 3, color: [1, 13, 0] }, true],
    ['I444AP10', { chroma: 4, bitDepth: 12 }],
    ['I420P10', { chroma: 0 }],
  ]) {
    it(`gives ${name} for ${JSON.stringify(options)}`, async () => {
      const { format, data, planes } = await convert(options);
      assert.equal(format, name);
      const expected =
        options.chroma === 0
          ? [...planes[0], ...Array(256).fill(512)]
          : planes.flat().map((sample) => sample / (exact ? 1 : 4));
      assertNear(data, expected, exact ? 0 : 1);
    });
  }
});

describe('grabFrame', () => {
  it('gives the whole frame of a player that is small, hidden, outside the page, or playing', async () => {
    const bytes = mp4([largeTrack(22)]);
    for (const prepare of [() => {}, (player) => (player.hidden = true), (player) => player.remove()]) {
      const player = create(bytes, { width: 40 });
      prepare(player);
      assert.equal(readCounter(pixelsOf(await player.grabFrame())), 0);
      player.currentFrame = 21;
      const pixels = pixelsOf(await player.grabFrame());
      assert.deepEqual([pixels.width, pixels.height, readCounter(pixels)], [1280, 720, 21]);
    }
    const player = await mount(bytes, { width: 160, loop: '' });
    await player.play();
    await until(() => player.currentFrame > 5);
    const pixels = pixelsOf(await player.grabFrame());
    assert.isTrue(pixels.width === 1280 && readCounter(pixels) < 22);
  });

  it('gives frame after frame of a player outside the page, as does the probe', async () => {
    const player = create((await serve(counterMp4(40))).url);
    player.remove();
    await player.seekToFrame(0);
    for (let frame = 0; frame < 40; frame += 2) {
      if (frame % 4) await player.seekToFrame(frame);
      else player.currentFrame = frame;
      // The player lets go of its clip between tasks.
      if (frame % 3 === 0) await tasks(3 * (frame % 5));
      const [bitmap, probe] = await Promise.all([player.grabFrame(), player.probe(9, 9)]);
      assert.deepEqual([readCounter(pixelsOf(bitmap)), probe.frame], [frame, frame]);
    }
  });

  it('gives the frame that was on screen at the call, as does the probe', async () => {
    const player = await mount(counterMp4(10));
    await player.seekToFrame(3);
    const asked = [player.grabFrame(), player.probe(9, 9)];
    const [bitmap, probe] = await Promise.all([...asked, player.seekToFrame(7)]);
    assert.deepEqual([readCounter(pixelsOf(bitmap)), probe.frame], [3, 3]);

    const late = player.grabFrame().catch(({ message }) => message);
    player.srcObject = new Blob([counterMp4(2)]);
    assert.equal(await late, 'The clip is closed.');
  });

  it('is upright, with square pixels, at the size that is asked for', async () => {
    const player = await mount(counterMp4(1, { matrix: [0, 1, -1, 0], boxes: box('pasp', u32(2, 1)) }));
    const sizes = await Promise.all(
      [undefined, { width: 32 }, { height: 100 }, { width: 9, height: 9 }].map((size) => player.grabFrame(size)),
    );
    assert.deepEqual(
      sizes.map(({ width, height }) => [width, height]),
      [
        [64, 640],
        [32, 320],
        [10, 100],
        [9, 9],
      ],
    );
    assertNear(pixelsOf(sizes[0]).at(8, 8), [255, 0, 0], 4);
    assert.instanceOf(await player.grabFrame({ width: 0 }).catch((error) => error), RangeError);
  });

  it('is tone mapped as the screen is', async () => {
    const player = await mount(rawStream([patchFrame([Array(3).fill(pq(400))], { color: [9, 16, 9] })]));
    assertNear(pixelsOf(await player.grabFrame()).at(9, 9), (await player.probe(9, 9)).display, 1);
  });
});

describe('transcode', () => {
  it('makes a copy whose samples are BT.709, as it says', async () => {
    const frame = patchFrame([
      [1, 0, 0],
      [0, 0.8, 0],
      [0.2, 0.4, 0.9],
    ]);
    const chunks = [];
    const sound = pcmTrack(toPcm(beeps(1), 16), 16, soundEntry('sowt', 16));
    await transcode(await openMedia(mp4([videoTrack(Array(9).fill(frame), 256, 32), sound])), {
      target: new WritableStream({ write: (chunk) => void chunks.push(chunk) }),
    });
    // WebKitGTK's <video> draws this copy to a canvas by BT.601, whatever its tags, so FFmpeg reads it.
    const {
      color,
      planes: [luma, cb, cr],
    } = await executeServerCommand('first-picture', [...join(chunks)]);
    const samples = [16, 48, 80].map((x) => [luma[x], cb[x / 2], cr[x / 2]]);
    assert.deepEqual(color, [1, 13, 1, 1]);
    assertNear(
      samples,
      [
        [63, 102, 240],
        [141, 59, 47],
        [102, 189, 100],
      ],
      3,
    );
  });
});

describe('captureStream', () => {
  it('has the picture at its natural size, follows seeks while paused, and has the sound though muted', async () => {
    const player = await mount(mp4([counterTrack(90), pcmTrack(toPcm(beeps(3), 16), 16, soundEntry('sowt', 16))]), {
      width: 40,
      muted: '',
      loop: '',
    });
    const stream = player.captureStream();
    assert.deepEqual(
      stream
        .getTracks()
        .map(({ kind }) => kind)
        .sort(),
      ['audio', 'video'],
    );
    const video = create(undefined, {}, 'video');
    await Object.assign(video, { muted: true, srcObject: new MediaStream(stream.getVideoTracks()) }).play();
    for (const frame of [33, 7]) {
      await player.seekToFrame(frame);
      await until(() => video.videoWidth === 320 && readCounter(pixelsOf(video)) === frame);
    }
    const context = new AudioContext();
    const analyser = context.createAnalyser();
    const samples = new Float32Array(2048);
    context
      .createMediaStreamSource(stream)
      .connect(analyser)
      .connect(new GainNode(context, { gain: 0 }))
      .connect(context.destination);
    await Promise.all([player.play(), context.resume()]);
    await until(() => (analyser.getFloatTimeDomainData(samples), Math.max(...samples) > 0.4));
    await until(() => readCounter(pixelsOf(video)) > 7);
    stream.getTracks().forEach((track) => track.stop());
    await context.close();
  });
});

describe('picture-in-picture', () => {
  it('opens from its button, fires its events and stays for the next clip, or is refused where the browser has none', async () => {
    const player = await mount(counterMp4(30), { controls: '', width: 640 });
    if (!document.pictureInPictureEnabled) {
      assert.isUndefined(findDeep(player, '[part~=pip-button]'));
      return assert.equal(await player.requestPictureInPicture().catch(({ name }) => name), 'NotSupportedError');
    }
    const [{ pictureInPictureWindow }] = await Promise.all([
      next(player, 'enterpictureinpicture'),
      click(findDeep(player, '[part~=pip-button]')),
    ]);
    assert.isTrue(document.pictureInPictureElement === player && pictureInPictureWindow.width > 0);
    const video = findDeep(player, 'video');
    await until(() => video.paused);
    await player.seekToFrame(9);
    await until(() => readCounter(pixelsOf(video)) === 9 && video.paused);
    player.srcObject = new Blob([counterMp4(30)]);
    await player.seekToFrame(4);
    await until(() => readCounter(pixelsOf(video)) === 4 && video.paused);
    assert.isTrue(document.pictureInPictureElement === player);
    await Promise.all([video.play(), next(player, 'play')]);
    await Promise.all([document.exitPictureInPicture(), next(player, 'leavepictureinpicture')]);
    assert.isUndefined(findDeep(player, 'video'));
  });

  it('is asked for within the click, and a refusal gives a warning', async function () {
    if (!document.pictureInPictureEnabled) return this.skip();
    const { prototype } = HTMLVideoElement;
    let prepared = false;
    let asked = 0;
    let player;
    // The pointer may be over it from the start.
    await patching(
      prototype,
      'pause',
      (pause) => (pause(), (prepared = true)),
      async () => {
        player = await mount(counterMp4(30), { controls: '', width: 640 });
        player.dispatchEvent(new PointerEvent('pointerenter'));
        await until(() => prepared);
      },
    );
    await tasks();
    const refuse = async () => {
      asked++;
      throw new DOMException('Not now.', 'NotAllowedError');
    };
    await patching(prototype, 'requestPictureInPicture', refuse, () => {
      findDeep(player, '[part~=pip-button]').click();
      assert.equal(asked, 1);
    });
    await until(() => player.warnings.join() === 'Picture-in-picture was refused: Not now.');
  });
});

describe('the scrub bar', () => {
  function hover(player, share) {
    const bar = findDeep(player, 'apv-scrub-bar');
    const { left, width } = bar.getBoundingClientRect();
    findDeep(bar, '.slider').dispatchEvent(
      new PointerEvent('pointermove', { clientX: left + 6 + share * (width - 12) }),
    );
    return () => findDeep(bar, 'canvas:not([hidden])');
  }

  it('shows a thumbnail under the pointer, but asks for none while playback waits for the link', async () => {
    // The end is 20 s away, which is more than is ever read ahead.
    const size = 30000;
    const last = 600;
    const frames = Array.from({ length: last + 1 }, (_, i) => paddedFrame(i, size));
    const { url, log } = await serve(mp4([videoTrack(frames, 320, 64)]), `hold=${70 * size}`);
    const player = await mount(url, { controls: '', width: 640, height: 360 });
    const thumbnail = hover(player, 0.1);
    await until(() => thumbnail() && readCounter(pixelsOf(thumbnail())) === 60);
    assert.equal(player.currentFrame, 0);
    await player.seekToFrame(60);
    player.play().catch(() => {});
    await next(player, 'waiting');
    hover(player, 1);
    await until(() => !thumbnail());
    const starts = (await log()).requests.map(({ range }) => Number(/\d+/.exec(range)));
    assert.isBelow(Math.max(...starts), (last - 10) * size);
  });
});
