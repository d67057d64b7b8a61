/// <reference types="vite-plugin-pwa/vanillajs" />
import 'apv-player';
import { registerSW } from 'virtual:pwa-register';
import { followAddress } from './address.js';
import { Card } from './card.js';
import { servedEntries } from './entries.js';
import { openEntries } from './open.js';
import { ViewerApp } from './ui/app.js';

/** Milliseconds that a new version gets to take over, before the page reloads without it. */
const UPDATE_PATIENCE: number = 10000;

/** The command names its list of files here. */
const served: string | undefined = document.querySelector<HTMLMetaElement>('meta[name=apv-card]')?.content;
const card: Card = new Card();
const app: ViewerApp = document.body.appendChild(new ViewerApp(card, !served));

if (served)
  await servedEntries(served).then(
    (entries) => void openEntries(card, entries),
    () => card.tell('The list of clips did not load. Start the command again, and reload this page.', 'bad'),
  );
else {
  // The new version waits, as a reload would close the card.
  const update = registerSW({
    onNeedRefresh: () => card.tell('A new version is ready. Your notes are kept.', 'note', ['Reload', reload]),
  });
  const reload = (): void => {
    // Chromium puts the change off if the page fetches anything meanwhile, as the player does under the pointer.
    app.inert = true;
    setTimeout(() => location.reload(), UPDATE_PATIENCE);
    void update();
  };
}
followAddress(card, app.stage);
