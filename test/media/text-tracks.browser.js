import { assert } from 'chai';
import { mount, next, screenshot, textOf, unmountAll, until } from '../support/browser.js';
import { counterRaw } from '../support/clips.js';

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

  it('keep their UTF-8 letters where one from Windows-1252 has strayed in', async () => {
    const { player } = await withTrack(
      new Blob(['WEBVTT\n\n00:00.000 --> 00:00.500\nSchöne Grüße, Ren', Uint8Array.of(0xe9)]),
    );
    await until(() => textOf(player, 'cue') === 'Schöne Grüße, René');
    assert.isEmpty(player.warnings);
  });

  it('warn of a file that is not WebVTT', async () => {
    const { player } = await withTrack('<html>');
    await until(() => player.warnings.length > 0);
    assert.match(player.warnings[0], /captions.*not WebVTT/);
  });
});
