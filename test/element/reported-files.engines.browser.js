// The text of files that players get wrong.
import { executeServerCommand } from '@web/test-runner-commands';
import { assert } from 'chai';
import { mount, next, origin, unmountAll, until } from '../support/browser.js';
import { counterRaw } from '../support/files/clips.js';

afterEach(unmountAll);

const entries = await executeServerCommand('reported-files');
const shownBy = (player) =>
  [...player.shadowRoot.querySelectorAll('[part=cue]')].map((cue) => cue.textContent).join('\n');

async function assertShows(player, shows) {
  for (const [time, text] of Object.entries(shows)) {
    player.currentTime = time;
    await next(player, 'seeked');
    await until(() => shownBy(player) === text);
  }
}

async function withSubRip(clip, src) {
  const player = await mount(clip);
  const track = player.appendChild(Object.assign(document.createElement('track'), { src, default: true }));
  await next(track, 'load');
  return player;
}

describe('files that people report', () => {
  for (const { file, url, clip, shows, subtitles, chapters } of entries) {
    if (subtitles)
      it(`${file}: its subtitles are tracks, which go with the clip`, async () => {
        const player = await mount(url);
        const tracks = [...player.textTracks];
        assert.deepEqual(
          tracks.map(({ kind, language }) => [kind, language]),
          subtitles.map(({ language }) => ['subtitles', language]),
        );
        for (const [i, track] of tracks.entries()) {
          track.mode = 'showing';
          await assertShows(player, subtitles[i].shows);
          track.mode = 'disabled';
        }
        player.srcObject = new Blob([counterRaw(1)]);
        await next(player, 'loadeddata');
        assert.lengthOf(player.textTracks, 0);
      });
    if (chapters)
      it(`${file}: its chapters are a track`, async () => {
        const [track] = (await mount(url)).textTracks;
        await until(() => track.cues.length === Object.keys(chapters).length);
        const found = [...track.cues].map((cue) => [cue.startTime.toFixed(3), cue.getCueAsHTML().textContent]);
        assert.deepEqual([track.kind, found], ['chapters', Object.entries(chapters)]);
      });
    if (clip)
      it(`${file} shows its text`, async () =>
        assertShows(
          await withSubRip(`${origin}/corpus/reports/${clip}`, URL.createObjectURL(await (await fetch(url)).blob())),
          shows,
        ));
  }

  it('SubRip as people write it keeps its cues and hides its markup, and a cue that is lost gives a warning', async () => {
    const text =
      '1\n0:0:0,1 --> 00:00:0,300\n\n{\\an8}<font color="red">a <3</font> b\n \n2\n00:00:01 --> 00:00:02\n42\n\n3\n00:xx:03 --> 00:00:04\nLost';
    const player = await withSubRip(counterRaw(60), URL.createObjectURL(new Blob([text])));
    await assertShows(player, { 0.2: 'a <3 b', 0.5: '', 1.5: '42' });
    assert.match(player.warnings.join(), /times cannot be read \(1\)/);
  });
});
