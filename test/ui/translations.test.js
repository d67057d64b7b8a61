import assert from 'node:assert/strict';
import { test } from 'node:test';
import { counterMp4 } from '../support/files/clips.js';
import { cdn, openPage, openPlayer, SCRIPT } from '../support/pages.js';

const clip = counterMp4(10);
const setLanguage = (page, language) => page.evaluate((tag) => (document.documentElement.lang = tag), language);

test('the controls and the marker tools follow the nearest lang, and load only its language', async () => {
  const { page, player, button } = await openPlayer(clip, 'controls annotate width="900" height="300">');
  const loaded = () =>
    page.evaluate(() =>
      performance.getEntriesByType('resource').flatMap(({ name }) => /\/(\w\w)-[\w-]+\.js$/.exec(name)?.[1] ?? []),
    );
  await button('Play').waitFor();
  assert.deepEqual(await loaded(), []);
  await setLanguage(page, 'de-AT');
  await button('Wiedergabe').waitFor();
  await button('Marker hinzufügen').waitFor();
  await page.getByRole('slider', { name: 'Wiedergabeposition' }).waitFor();
  assert.deepEqual(await loaded(), ['de']);
  await player.evaluate((element) => (element.parentElement.lang = 'ja'));
  await button('再生').waitFor();
  await player.evaluate((element) => (element.lang = 'fi'));
  await button('Play').waitFor();
});

test('a player in a shadow tree takes the language from outside it', async () => {
  const page = await openPage(
    `${SCRIPT}<div lang="fr"><template shadowrootmode="open"><apv-player controls></apv-player></template></div>`,
  );
  await page.getByRole('button', { name: 'Lecture', exact: true }).waitFor();
  await page.evaluate(() => (document.querySelector('div').lang = 'es'));
  await page.getByRole('button', { name: 'Reproducir', exact: true }).waitFor();
});

test('addTranslation adds a language and changes a shipped one, text by text, and markup stays text', async () => {
  const { page, button } = await openPlayer(clip, 'controls width="900" height="300">');
  const add = (...args) => page.evaluate((given) => customElements.get('apv-player').addTranslation(...given), args);
  await setLanguage(page, 'nl-BE');
  await add('nl', { Play: 'Afspelen', Frame: '<b>Beeld</b>' });
  await button('Afspelen').waitFor();
  await button('Next frame').waitFor();
  assert.match(await page.locator('[part=frame]').innerText(), /^<b>Beeld<\/b> 0/);
  await add('de-at', { Play: 'Abspielen' });
  await setLanguage(page, 'de-AT');
  await button('Abspielen').waitFor();
  await button('Nächstes Bild').waitFor();
  await setLanguage(page, 'de');
  await button('Wiedergabe').waitFor();
  await assert.rejects(add('nl', { Play: 1 }), /TypeError/);
});

test('notices and the error are translated, and the message of the error stays English', async () => {
  const { page, player, get } = await openPlayer(
    clip,
    'controls lang="de" tone-map="filmic" width="640" height="300">',
  );
  await player.evaluate((element) => element.setAttribute('mask', 'wide'));
  await page.getByText('Die Einstellung „mask“ konnte nicht angewendet werden.').waitFor();
  await player.evaluate((element, src) => (element.src = src), `${cdn.origin}/missing.mp4`);
  const alert = page.getByRole('alert');
  await alert.getByText('Das Video wurde nicht gefunden.').waitFor();
  assert.doesNotMatch(await alert.innerText(), /404/);
  await alert.getByText('Technische Details').click();
  await alert.getByText(/The server answered 404/).waitFor();
  assert.equal(await get('paused'), true);
  assert.match(await player.evaluate(({ error }) => error.message), /^The server answered 404/);
});
