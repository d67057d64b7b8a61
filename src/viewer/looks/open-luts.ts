// What becomes of the .cube files that are opened.
import type { Clip, Folder } from '../clips/clip.js';
import { blobOf, type Entry, nameOf } from '../clips/entries.js';
import type { Action } from '../messages.js';
import type { LutChoice } from '../notes/clip-notes.js';
import type { Workspace } from '../workspace.js';

const LUTS_OFFERED: number = 4;

async function giveToLogClips({ loader, luts }: Workspace, choice: LutChoice, clips: readonly Clip[]): Promise<void> {
  for (const clip of clips) await loader.load(clip);
  await luts.give(
    choice,
    clips.filter(({ isLog }) => isLog),
  );
}

/** `folder` is the one whose clips came with the files. Without clips, a single LUT is meant for the selection. */
export async function openLuts(
  workspace: Workspace,
  entries: readonly Entry[],
  folder: Folder | undefined,
): Promise<void> {
  const { clips, luts, messages } = workspace;
  const found = new Map<string, LutChoice>();
  for (const entry of entries) {
    try {
      const choice = await luts.add(await blobOf(entry), nameOf(entry.path));
      found.set(choice.id, choice);
    } catch (error) {
      const { message } = error as Error;
      messages.tell(
        `The LUT was not loaded. ${message.includes(nameOf(entry.path)) ? '' : `${nameOf(entry.path)}: `}${message}`,
        'bad',
      );
    }
  }
  const choices = [...found.values()];
  const meant = (): Clip[] => clips.all.filter((clip) => !folder || clip.folder === folder);
  if (choices.length > 1) {
    const actions = choices
      .slice(0, LUTS_OFFERED)
      .map((choice): Action => [choice.name, () => void giveToLogClips(workspace, choice, meant())]);
    return messages.tell(
      `There are ${choices.length} LUTs, so none is applied. Choose one for the Log clips here, or use Colour.`,
      'note',
      ...actions,
    );
  }
  const [choice] = choices;
  if (!choice) return;
  if (folder) folder.lut = choice;
  else if (!clips.current) {
    workspace.waitingLut = choice;
    messages.tell(`${choice.name} will apply to the Log clips that you open next.`);
  } else {
    const { selection } = clips;
    const where = selection.length > 1 ? 'the selected clips' : selection[0].name;
    messages.tell(
      selection.some(({ takesLooks }) => takesLooks)
        ? `${choice.name} now applies to ${where}.`
        : 'A LUT applies only to APV clips.',
      'note',
      ['Apply to all Log clips', () => void giveToLogClips(workspace, choice, meant())],
      ['Apply to all clips', () => void luts.give(choice, meant())],
    );
    await luts.give(choice, selection);
  }
  workspace.updates.now();
}
