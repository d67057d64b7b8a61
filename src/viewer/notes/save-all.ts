import { download } from 'apv-player';
import { countOf } from 'apv-player/review';
import type { Workspace } from '../workspace.js';
import { allNotes } from './notes-file.js';

/** Saves everything that is stored, as a backup or for another machine. */
export async function saveAllNotes({ notes, clips, messages, reminder }: Workspace): Promise<void> {
  try {
    const state = reminder?.state;
    const { text, count, isComplete } = await allNotes(notes, clips.all);
    download(text, 'all.notes.json');
    if (isComplete) reminder?.noteSaved(state!);
    const lacking = isComplete
      ? ''
      : ' The storage could not be read, so the file has only the notes that this page holds.';
    messages.tell(
      `Saved all.notes.json, with the notes on ${countOf(count, 'clip')}.${lacking}`,
      isComplete ? 'note' : 'bad',
    );
  } catch (error) {
    messages.tell(`Nothing was saved. ${(error as Error).message}`, 'bad');
  }
}
