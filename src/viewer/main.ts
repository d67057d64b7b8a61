import 'apv-player';
import { followAddress } from './address.js';
import { Card } from './card.js';
import { watchConnection } from './connection.js';
import { servedEntries } from './entries.js';
import { workOffline } from './offline.js';
import { openEntries } from './open.js';
import { ViewerApp } from './ui/app.js';

const DISCONNECTED: string =
  'This page is disconnected: the command that served it has ended. Run it again, and open the new address that it prints.';

/** The command names its list of files here. */
const served: string | undefined = document.querySelector<HTMLMetaElement>('meta[name=apv-card]')?.content;
const card: Card = new Card();
const app: ViewerApp = document.body.appendChild(new ViewerApp(card, !served));

if (served) {
  watchConnection(served, (isConnected) => {
    if (isConnected) card.set({ messages: card.messages.filter(({ text }) => text !== DISCONNECTED) });
    else card.tell(DISCONNECTED, 'bad');
  });
  await servedEntries(served).then(
    (entries) => void openEntries(card, entries),
    () => card.tell(DISCONNECTED, 'bad'),
  );
} else workOffline((reload) => card.tell('A new version is ready. Your notes are kept.', 'note', ['Reload', reload]));
followAddress(card, app.stage);
