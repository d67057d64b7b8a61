// Starts the viewer, as a static site or as the page that the command serves.
import 'apv-player';
import { followAddress } from './address.js';
import { servedEntries } from './clips/entries.js';
import { openClips } from './clips/open.js';
import { watchConnection } from './connection.js';
import { BackupReminder } from './notes/backup-reminder.js';
import { BrowserStorage, recordsOfVersion1 } from './notes/browser-storage.js';
import { commandStorage } from './notes/command-storage.js';
import { Journal } from './notes/journal.js';
import { adoptNotes } from './notes/merging.js';
import { workOffline } from './offline.js';
import { ViewerApp } from './ui/app.js';
import { Workspace } from './workspace.js';

const DISCONNECTED: string =
  'This page is disconnected: the command that served it has ended. Run it again, and open the new address that it prints.';

/** The command names its list of files here. */
const served: string | undefined = document.querySelector<HTMLMetaElement>('meta[name=apv-card]')?.content;
const reminder: BackupReminder | undefined = served ? undefined : new BackupReminder();
const inBrowser: BrowserStorage = new BrowserStorage();
const otherTabs: BroadcastChannel = new BroadcastChannel('apv-viewer');
const workspace: Workspace = new Workspace({
  storage: served ? commandStorage : inBrowser,
  journal: new Journal(() => localStorage),
  reminder,
  onWritten: (key) => otherTabs.postMessage(key),
});
const { notes, messages, clips }: Workspace = workspace;
const app: ViewerApp = document.body.appendChild(new ViewerApp(workspace, !served));

otherTabs.onmessage = ({ data }: MessageEvent<string>): void => void notes.load(data);
addEventListener('pagehide', () => notes.flushNow());
addEventListener('beforeunload', (event) => notes.isAtRisk && event.preventDefault());

/** A database that is missing or blocked has no notes. */
async function adoptEarlierNotes(): Promise<void> {
  const sources = [recordsOfVersion1(), ...(served ? [inBrowser.all()] : [])];
  const records = await Promise.all(sources.map((source) => source.catch(() => [])));
  if (await adoptNotes(records.flat(), notes)) reminder?.noteChanged();
}

workspace.loader.earlierNotes = adoptEarlierNotes();
if (served) {
  watchConnection(served, (isConnected) =>
    isConnected ? messages.dismiss(DISCONNECTED) : messages.tell(DISCONNECTED, 'bad'),
  );
  // Another instance of the command has another origin, so its changes are not announced.
  addEventListener('focus', () => void notes.loadAll());
  clips.addEventListener('select', () => void (clips.current?.contentId && notes.load(clips.current.contentId)));
  await servedEntries(served).then(
    async (entries) => void (await openClips(workspace, entries))(),
    () => messages.tell(DISCONNECTED, 'bad'),
  );
} else
  workOffline((reload) => messages.tell('A new version is ready. Your notes are kept.', 'note', ['Reload', reload]));
followAddress(workspace, app.stage);
