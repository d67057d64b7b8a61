// The viewer's state, without its interface. Each part has one job.
import { ClipLoader } from './clips/clip-loader.js';
import { OpenClips } from './clips/open-clips.js';
import { Verifier } from './clips/verifier.js';
import { Luts } from './looks/luts.js';
import { Messages } from './messages.js';
import type { BackupReminder } from './notes/backup-reminder.js';
import type { LutChoice } from './notes/clip-notes.js';
import type { Journal } from './notes/journal.js';
import { type NoteStorage, NoteStore } from './notes/note-store.js';
import { Updates } from './updates.js';

const NOT_STORED: string =
  'The viewer cannot store your notes just now, and keeps trying. If this message stays, use Save all notes in the Export dialog.';

export interface WorkspaceOptions {
  storage: NoteStorage;
  journal: Journal;
  /** Present where the notes depend on the browser's storage. */
  reminder?: BackupReminder;
  /** Lets other tabs know. */
  onWritten?(key: string): void;
}

export class Workspace {
  readonly updates: Updates = new Updates();
  readonly messages: Messages = new Messages(() => this.updates.now());
  readonly notes: NoteStore;
  readonly clips: OpenClips;
  readonly loader: ClipLoader;
  readonly verifier: Verifier;
  readonly reminder?: BackupReminder;
  readonly luts: Luts;
  /** Files that were opened before any clip. They wait for the first ones. */
  readonly waitingNotes: Map<string, Blob> = new Map();
  waitingLut?: LutChoice;

  constructor({ storage, journal, reminder, onWritten = (): void => {} }: WorkspaceOptions) {
    const { updates, messages } = this;
    this.reminder = reminder;
    this.notes = new NoteStore(storage, journal, {
      // The store tells of what it recovers before the list exists.
      onChange: (key) => (key === this.clips?.current?.key ? updates.now() : updates.soon()),
      onWritten,
      onFailing: (isFailing) => (isFailing ? messages.tell(NOT_STORED, 'bad') : messages.dismiss(NOT_STORED)),
    });
    this.clips = new OpenClips(updates, { store: this.notes, onEdit: () => reminder?.noteChanged() });
    this.loader = new ClipLoader(this.clips, this.notes, updates, messages);
    this.luts = new Luts(this.notes, () => updates.now());
    this.verifier = new Verifier(this.clips, this.loader, updates, messages);
  }
}
