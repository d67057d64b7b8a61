import { assert } from 'chai';
import { mount, next, screenshot, textOf, tasks, unmountAll, until } from '../support/browser.js';
import { counterFrame, counterRaw } from '../support/files/clips.js';
import { rawStream } from '../support/files/encoder.js';

afterEach(unmountAll);

const VTT =
  'WEBVTT\n\n00:00.000 --> 00:00.500\n<i>Grüße</i> &lt;b&gt;<img src=x onerror=alert(1)>\n\n00:00.500 --> 00:00.700\nSecond\n';

async function withTrack(content, values = { default: true }) {
  const player = await mount(counterRaw(30), { width: 640 });
  const track = Object.assign(document.createElement('track'), {
    kind: 'captions',
    srclang: 'de',
    src: URL.createObjectURL(new Blob([content])),
    ...values,
  });
  player.append(track);
  return { player, track };
}

describe('captions', () => {
  it('show as text, and follow the time', async () => {
    const { player } = await withTrack(VTT);
    await until(() => textOf(player, 'cue'));
    assert.equal(textOf(player, 'cue'), 'Grüße <b>');
    const { at } = await screenshot(player);
    assert.isBelow(Math.min(...Array.from({ length: 60 }, (_, x) => at(290 + x, 118)[0])), 30);
    await Promise.all([player.seekToFrame(15), next(player.textTracks[0], 'cuechange')]);
    assert.deepEqual([textOf(player, 'cue'), player.textTracks[0].activeCues[0].text], ['Second', 'Second']);
    await Promise.all([player.play(), next(player, 'ended')]);
    assert.isUndefined(textOf(player, 'cue'));
  });

  it("follow the track's mode, and go with the track", async () => {
    const { player, track } = await withTrack(VTT, {});
    assert.equal(player.textTracks[0].mode, 'disabled');
    track.track.mode = 'showing';
    await until(() => textOf(player, 'cue'));
    track.remove();
    await until(() => !textOf(player, 'cue'));
  });

  it('read alike however the file was saved', async () => {
    const codes = (string) => Array.from(string, (character) => character.charCodeAt(0));
    const variants = [
      `\ufeff${VTT.replaceAll('\n', '\r\n')}`,
      `\n ${VTT}`,
      Uint16Array.from(codes(`\ufeff${VTT}`)),
      Uint8Array.from(codes(VTT)),
      VTT.slice(8).replace(/(\d\d:\d\d)\./g, '00:$1,'),
    ];
    for (const content of variants) {
      const { player, track } = await withTrack(content);
      await next(track, 'load');
      await until(() => textOf(player, 'cue') === 'Grüße <b>');
      assert.isEmpty(player.warnings);
    }
  });

  it('are read in the code page that they were saved in', async () => {
    const hex = (string) => Uint8Array.from(string.match(/../g), (pair) => parseInt(pair, 16));
    for (const [srclang, bytes, text] of [
      ['ru', 'cff0e8e2e5f2', 'Привет'],
      ['ru-RU', 'f0d2c9d7c5d4', 'Привет'],
      ['zh', 'c4e3bac3', '你好'],
      ['zh-TW', 'a741a66e', '你好'],
      ['ja', '82b182f182c982bf82cd', 'こんにちは'],
      ['ja', 'a4b3a4f3a4cba4c1a4cf', 'こんにちは'],
      ['ko', 'bec8b3e7', '안녕'],
      ['de', '4772fcdf65', 'Grüße'],
      ['', 'cff0e8e2e5f22c20eae0ea20e4e5ebe0', 'Привет, как дела'],
    ]) {
      const { player, track } = await withTrack(new Blob(['WEBVTT\n\n00:00.000 --> 00:00.500\n', hex(bytes)]), {
        default: true,
        srclang,
      });
      await next(track, 'load');
      await until(() => textOf(player, 'cue') === text);
      assert.isEmpty(player.warnings);
    }
  });

  it('show only the first of two default tracks', async () => {
    const { player, track } = await withTrack(VTT);
    player.append(Object.assign(track.cloneNode(), { srclang: 'en' }));
    await until(() => textOf(player, 'cue'));
    await tasks();
    assert.deepEqual(
      Array.from(player.textTracks, ({ mode }) => mode),
      ['showing', 'disabled'],
    );
  });

  it('have a live track as soon as the element is put in, also where a script took it before', async () => {
    const player = await mount(counterRaw(30));
    const element = document.createElement('track');
    const early = element.track;
    player.appendChild(element);
    assert.equal(element.track, player.textTracks[0]);
    early.mode = 'showing';
    early.addCue(new VTTCue(0, 1, 'Mine'));
    await tasks();
    await until(() => element.track.cues.length === 1 && textOf(player, 'cue') === 'Mine');
  });

  it('fire their events only once the clip plays, miss no short cue, and pause on exit', async () => {
    const player = await mount(rawStream(Array(2100).fill(counterFrame(0))));
    const track = player.addTextTrack('metadata');
    const log = [];
    const { activeCues } = track;
    for (const [id, start, end] of [
      ['first', 0, 0.2],
      ['point', 0.31, 0.31],
      ['stop', 0.4, 0.5],
      ['under', 0.45, 70],
    ]) {
      const cue = Object.assign(new VTTCue(start, end, ''), { id, pauseOnExit: id === 'stop' });
      cue.onenter = cue.onexit = ({ type }) => log.push(`${type} ${id}`);
      track.addCue(cue);
    }
    track.addEventListener('cuechange', () => log.push('cuechange'), { once: true });
    await tasks();
    assert.deepEqual([log, activeCues.length], [[], 0]);
    await Promise.all([player.play(), next(player, 'pause')]);
    await until(() => log.includes('exit stop'));
    await tasks();
    assert.deepEqual(log, [
      'enter first',
      'cuechange',
      'exit first',
      'enter point',
      'exit point',
      'enter stop',
      'enter under',
      'exit stop',
    ]);
    assert.isTrue(activeCues === track.activeCues && activeCues instanceof TextTrackCueList && !player.ended);
    assert.deepEqual([...activeCues], [activeCues.getCueById('under')]);
  });

  it('warn of a file that is not WebVTT', async () => {
    const { player } = await withTrack('<html>');
    await until(() => player.warnings.length > 0);
    assert.match(player.warnings[0], /captions.*not WebVTT/);
  });
});
