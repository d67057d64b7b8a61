// Merges a file of notes into the store. The library reads it and decides which clips it means.
import type { ApvError } from 'apv-player/core';
import { countOf, type CheckedClip, type NotedClip, readNotes, readNotesFile } from 'apv-player/review';
import CRC32 from 'crc-32';
import type { Clip } from '../clips/clip.js';
import { colorIn } from '../looks/interpretation.js';
import type { Action } from '../messages.js';
import type { Workspace } from '../workspace.js';
import {
  type ClipNotes,
  hasContent,
  NO_NOTES,
  TIMELINES_KEY,
  type Verification,
  withIds,
  withVerification,
} from './clip-notes.js';
import { merging } from './merging.js';
import { NO_INFO } from './notes-file.js';
import { type NotesOfVersion1, withVerdict } from './version-1.js';

const TIMELINES_OFFERED: number = 4;

/** The fields that the viewer adds to its own files. */
type Entry = CheckedClip &
  Pick<NotesOfVersion1, 'verdict'> &
  Pick<ClipNotes, 'lut' | 'color'> & { verifications?: Verification[] };

interface NotesFile {
  name: string;
  bytes: Uint8Array;
  /** The clips of the file's own name, if it came along with a folder and was not asked for. */
  beside?: readonly Clip[];
}

function notesIn(entry: Entry): ClipNotes {
  const { name, path, info, flag, range, subclips = [], markers, lut, color, verdict, verifications } = entry;
  const { frameCount, frameRate, timecode } = info ?? NO_INFO;
  let notes: ClipNotes = {
    ...NO_NOTES,
    clip: { name, path, info: { frameCount, frameRate, timecode } },
    flag,
    range,
    subclips: withIds(subclips),
    markers,
    lut: lut === 'none' ? lut : lut?.id ? { id: String(lut.id), name: String(lut.name) } : undefined,
    color: colorIn(color),
  };
  // A result from a file is history, whatever the file says about it.
  for (const { date, path: where, ok, frames, problems } of Array.isArray(verifications) ? verifications : [])
    if (Array.isArray(problems)) notes = withVerification(notes, { date, path: String(where), ok, frames, problems });
  return withVerdict(notes, verdict);
}

function candidateOf({ summary, contentId }: Clip, range: NotedClip['range'] = null): NotedClip {
  return { info: NO_INFO, ...summary, contentId, range };
}

function timelineOf(clips: readonly Clip[]): NotedClip[] {
  return clips
    .filter(({ info }) => info)
    .map((clip) => ({ ...candidateOf(clip, clip.notes.range), subclips: clip.notes.subclips }));
}

/** Resolve's markers name no clips. They lie on the timeline that was exported, whatever has been picked since. */
function knownTimeline({ notes }: Workspace, { name, beside }: NotesFile, title: string): NotedClip[] | undefined {
  const { timelines } = notes.get(TIMELINES_KEY);
  const names = [title, name.replace(/(\.markers)?\.edl$/i, '')];
  const named = timelines.find(({ id }) => names.includes(id));
  if (named) return named.clips;
  if (beside) return beside.length === 1 ? timelineOf(beside) : undefined;
  return timelines.length === 1 ? timelines[0].clips : undefined;
}

function askForTimeline(workspace: Workspace, file: NotesFile): void {
  const { clips, notes, messages } = workspace;
  const exported = notes.get(TIMELINES_KEY).timelines.slice(-TIMELINES_OFFERED).reverse();
  const choices: [string, NotedClip[]][] = [
    ...exported.map(({ id, date, clips: used }): [string, NotedClip[]] => [
      `${id} (${new Date(date).toLocaleString()})`,
      used,
    ]),
    ['The picks as they are now', timelineOf(clips.picks)],
    ['All clips as they are now', timelineOf(clips.all)],
    [`Only ${clips.current?.name}`, timelineOf(clips.current ? [clips.current] : [])],
  ];
  const actions = choices
    .filter(([, timeline]) => timeline.length > 0)
    .map(([label, timeline]): Action => [label, () => void merge(workspace, { ...file, beside: undefined }, timeline)]);
  messages.tell(
    `${file.name} has markers from Resolve, which name no clips. Which timeline are they from?`,
    'note',
    ...actions,
  );
}

async function merge(workspace: Workspace, file: NotesFile, chosen?: NotedClip[]): Promise<void> {
  const { clips, notes, messages } = workspace;
  const warnings: string[] = [];
  const others: Entry[] = [];
  const open = [...clips.all];
  let timeline: NotedClip[] | undefined;
  let isTimeline = false;
  const read: Entry[] = readNotes(
    file.bytes,
    open.map((clip) => candidateOf(clip)),
    {
      onWarning: (warning) => warnings.push(warning),
      onOtherClip: (entry) => others.push(entry),
      timelineOf(title: string): NotedClip[] {
        isTimeline = true;
        timeline = chosen ?? knownTimeline(workspace, file, title);
        return timeline ?? [];
      },
    },
  );
  if (isTimeline && !timeline) return askForTimeline(workspace, file);

  const targets = [
    ...read.map((entry, i) => ({
      key: isTimeline ? entry.contentId : open[i].key,
      theirs: notesIn(isTimeline ? { ...entry, range: null, subclips: [] } : entry),
    })),
    ...others.map((entry) => ({ key: entry.contentId, theirs: notesIn(entry) })),
  ].filter(({ theirs }) => hasContent(theirs));
  const checksum = file.beside && CRC32.buf(file.bytes);
  for (const { key, theirs } of targets) {
    if (key) await notes.addTo(String(key), merging(theirs, checksum));
    else
      warnings.push(`There is no clip for the notes on ${theirs.clip!.name}. Open that clip, and load the file again.`);
  }
  const keys = new Set(targets.flatMap(({ key }) => key ?? []));
  const openKeys = new Set(open.map(({ key }) => key));
  const absent = [...keys].filter((key) => !openKeys.has(key)).length;
  const later = absent > 0 ? ` ${absent} of them will show when their card is opened.` : '';
  const unplaced =
    warnings.length > 0 ? ` ${warnings[0]}${warnings.length > 1 ? ` And ${warnings.length - 1} more.` : ''}` : '';
  if (!file.beside || unplaced)
    messages.tell(
      `${file.name}: notes on ${countOf(keys.size, 'clip')} are merged.${later}${unplaced}`,
      unplaced ? 'bad' : 'note',
    );
}

/** Whether each entry of a file has a content ID, so that it can be stored before its clip is open. */
function namesItsClips(bytes: Uint8Array): boolean {
  let isComplete = true;
  readNotes(bytes, [], {
    onWarning: () => (isComplete = false),
    onOtherClip: ({ contentId }) => (isComplete &&= !!contentId),
  });
  return isComplete;
}

export async function loadNotes(
  workspace: Workspace,
  blob: Blob,
  name: string,
  beside?: readonly Clip[],
): Promise<void> {
  const { clips, loader, notes } = workspace;
  try {
    const file = { name, bytes: await readNotesFile(blob), beside };
    // This refuses a foreign file before every clip is opened for it.
    readNotes(file.bytes, []);
    for (const clip of clips.all) await loader.load(clip);
    await notes.load(TIMELINES_KEY);
    if (clips.all.length > 0 || namesItsClips(file.bytes)) return await merge(workspace, file);
    workspace.waitingNotes.set(name, blob);
    workspace.messages.tell(`${name} will be merged when you open its clips.`);
  } catch (error) {
    // Cameras leave files of their own beside the clips.
    if (!beside || (error as ApvError).code !== 'unrecognized') throw error;
  }
}
