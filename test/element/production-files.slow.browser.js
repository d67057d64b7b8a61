import { executeServerCommand } from '@web/test-runner-commands';
import { assert } from 'chai';
import {
  counterOf,
  fieldCorpus,
  findDeep,
  mount,
  next,
  origin,
  screenshot,
  unmountAll,
  until,
} from '../support/browser.js';
import { assertNear } from '../support/near.js';
import { beepAfter, blobOf, soundOf } from '../support/simulation/scheduled-sound.js';
import { AMPLITUDE, largestClick, levelOf, tonesIn } from '../support/tones.js';

afterEach(unmountAll);

const own = await executeServerCommand('production-files');
const middleOf = (samples) => samples.slice(samples.length / 8, -samples.length / 8);

function assertHeard(sound, { optional = [], ...heard }, soundTracks) {
  const all = soundTracks.flatMap(({ tones }) => Object.values(tones)).filter((tone) => !optional.includes(tone));
  const [left, right] = [sound.left, sound.right].map(middleOf);
  assert.deepEqual({ left: tonesIn(left, all, sound.rate), right: tonesIn(right, all, sound.rate) }, heard);
  for (const centre of heard.left.filter((tone) => heard.right.includes(tone)))
    assertNear(
      [left, right].map((side) => levelOf(side, centre, sound.rate)),
      Array(2).fill(AMPLITUDE * Math.SQRT1_2),
      0.02,
    );
}

const CHECKS = {
  async refusedInChromium(player) {
    assert.lengthOf(player.audioTracks, 0);
    assert.match(player.warnings.join(), /mixes up the channels of 5.1 Vorbis/);
  },
  heard: async (player, { heard, soundTracks, continuous }) => {
    const listed = Array.from(player.audioTracks, ({ enabled, label, language }, i) => ({
      enabled,
      ...(soundTracks[i].label && { label, language }),
    }));
    assert.deepEqual(
      listed,
      soundTracks.map(({ enabled, label, language }) => ({ enabled, ...(label && { label, language }) })),
    );
    const sound = await soundOf(player);
    assertHeard(sound, heard, soundTracks);
    for (const side of continuous ? ['left', 'right'] : [])
      assert.isBelow(largestClick(middleOf(sound[side]), heard[side][0], sound.rate), AMPLITUDE / 10);
    for (const [i, { heardAlone }] of soundTracks.entries()) {
      if (!heardAlone) continue;
      for (const track of player.audioTracks) track.enabled = track === player.audioTracks[i];
      assertHeard(await soundOf(player), heardAlone, soundTracks);
    }
    assert.isEmpty(player.warnings);
  },
  async beeps(player) {
    const heard = [await beepAfter(player, 0.5), await beepAfter(player, 1.7)];
    assertNear(
      heard.map(({ time, length }) => [time, length]),
      [
        [1, 0.1],
        [2, 0.1],
      ],
      1 / 30,
    );
  },
  async timecodes(player, { timecodes }) {
    for (const [frame, label] of Object.entries(timecodes))
      assert.equal(await player.seekToFrame(Number(frame)).then(() => player.timecode), label);
  },
  async frameAt(player, { frameAt }) {
    for (const [time, index] of Object.entries(frameAt)) {
      await next(Object.assign(player, { currentTime: Number(time) }), 'seeked');
      assert.equal(await counterOf(player), index);
    }
  },
  async displaySizes(player, { displaySizes }) {
    for (const [frame, size] of Object.entries(displaySizes))
      assert.deepEqual(
        await player.seekToFrame(Number(frame)).then(() => [player.videoWidth, player.videoHeight]),
        size,
      );
  },
  async greys(player, { greys }) {
    const { at, height } = await screenshot(player);
    assertNear(
      Object.keys(greys).map((column) => at(column, height / 2)[1]),
      Object.values(greys),
      2,
    );
  },
};

function checkAll(entries) {
  for (const entry of entries)
    for (const [field, check] of Object.entries(CHECKS))
      if (entry[field])
        it(`${entry.file ?? entry.what}: ${field}`, async () => check(await mount(await blobOf(entry.url)), entry));
}

describe('production files', () => checkAll(own));
describe('the files from the field', () =>
  checkAll(fieldCorpus.map((entry) => ({ ...entry, url: `${origin}/corpus/${entry.file}` }))));

describe('audioTracks', () => {
  const { url } = own.find(({ what }) => /two languages/.test(what));

  it('follow the menu in the controls, with their labels as text', async () => {
    const player = await mount(url, { controls: '', width: 700 });
    await until(() => findDeep(player, '[part~=audio-tracks]'));
    const menu = findDeep(player, '[part~=audio-tracks]');
    const select = menu.querySelector('select') ?? menu;
    assert.deepEqual(
      Array.from(select.options, ({ text }) => text),
      ['<b>Ton</b> (German)', 'Son (French)'],
    );
    select.selectedIndex = 0;
    select.dispatchEvent(new Event('change'));
    await next(player.audioTracks, 'change');
    assert.deepEqual(
      Array.from(player.audioTracks, ({ enabled }) => enabled),
      [true, false],
    );
  });

  it("have their languages named in the player's language, or in English if that is not a valid tag", async () => {
    const player = await mount(url, { controls: '', width: 700 });
    for (const [lang, name] of [
      ['de_AT', 'Son (Französisch)'],
      ['not a tag', 'Son (French)'],
      ['fr', 'Son (français)'],
    ]) {
      player.lang = lang;
      await until(() => findDeep(player, '[part~=audio-tracks]')?.textContent.includes(name));
    }
  });

  it('come and go with the clip', async () => {
    const player = await mount(url);
    const log = [];
    const list = player.audioTracks;
    list.onaddtrack = list.onremovetrack = ({ type, track }) => log.push(`${type} ${track.id}`);
    list[1].enabled = false;
    player.load();
    await next(player, 'loadedmetadata');
    assert.deepEqual(log, ['removetrack 2', 'removetrack 3', 'addtrack 2', 'addtrack 3']);
    assert.deepEqual([player.audioTracks === list, list.getTrackById('3').enabled], [true, true]);
  });
});
