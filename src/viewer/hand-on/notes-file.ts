// The card's notes to a file, and back.
import type { ApvError } from 'apv-player';
import { type NotedClip, type NotesFormat, readNotes, writeNotes } from 'apv-player/review';
import CRC32 from 'crc-32';
import type { Card } from '../card.js';
import type { Clip } from '../clip.js';
import { stemOf } from '../entries.js';
import { counted } from '../format.js';
import { type Change, merge, NO_NOTES, type Notes } from '../notes.js';

const MAX_BYTES: number = 2 ** 26;
/** A clip that is no APV has no frames to count, but its pick is kept all the same. */
const NO_INFO: NotedClip['info'] = { frameCount: 1, frameRate: 1, timecode: '' };

type Saved = NotedClip & Notes & { key?: string; path?: string };

/** Only `json` has the clips that are no APV, or cannot be read. */
export function notesText(clips: readonly Clip[], format: NotesFormat): string {
  const saved = clips
    .filter(({ info }) => info || format === 'json')
    .map(({ name, path, key, info = NO_INFO, notes: { flag, range, markers, verdict } }): Saved => ({
      name,
      path,
      key,
      flag,
      range,
      markers,
      verdict,
      info,
    }));
  return writeNotes(saved, format);
}

function textOf(bytes: Uint8Array): string {
  return new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8').decode(bytes);
}

/** The clips of a file that the viewer wrote, whose keys tell apart those of one name. */
function ownClips(text: string): Saved[] | undefined {
  try {
    const { clips } = JSON.parse(text) as { clips: Saved[] };
    return clips.every(({ key }) => typeof key === 'string') ? clips : undefined;
  } catch {
    return undefined;
  }
}

/** `beside` are the clips of the file's own name, where it came along with clips and was not asked for. */
export async function loadNotes(card: Card, file: Blob, name: string, beside?: Clip[]): Promise<void> {
  if (file.size > MAX_BYTES) throw new Error('A file of notes may have 64 MiB at most.');
  const bytes = new Uint8Array(await file.arrayBuffer());
  const [text, checksum, warnings] = [textOf(bytes), CRC32.buf(bytes), [] as string[]];
  const own = ownClips(text);
  // Resolve's markers name no clips, and lie on the timeline that Hand on writes.
  const isTimeline = !text.trimStart().startsWith('{');
  const named = (): Clip[] =>
    card.clips.filter(
      (clip) =>
        own?.some((saved) => saved.name === clip.name) ?? text.toLowerCase().includes(stemOf(clip.name).toLowerCase()),
    );
  const candidates =
    beside?.length && !own
      ? beside
      : !isTimeline
        ? named()
        : beside
          ? []
          : card.picks.length > 0
            ? card.picks
            : card.clips;
  for (const clip of candidates) await (own ? card.identify(clip) : card.load(clip));
  const given: Saved[] =
    own ??
    candidates.flatMap(({ name: clipName, key, info, notes }) =>
      info ? { ...NO_NOTES, name: clipName, key, info, range: isTimeline ? notes.range : null } : [],
    );
  let read: Saved[];
  try {
    read = readNotes(bytes, given, { onWarning: (warning) => warnings.push(warning) });
  } catch (error) {
    // Cameras leave files of their own beside the clips.
    if (beside && (error as ApvError).code === 'unrecognized') return;
    throw error;
  }
  const noted = read.filter(({ flag, range, markers }) => flag || range || markers.length > 0);
  let absent = 0;
  for (const theirs of noted) {
    const change: Change = (ours) =>
      !beside
        ? merge(ours, theirs)
        : ours.merged?.includes(checksum)
          ? ours
          : { ...merge(ours, theirs), merged: [...(ours.merged ?? []), checksum] };
    const clip = candidates.find(({ key }) => key === theirs.key);
    absent += Number(!clip);
    await (clip ? card.update(clip, change) : card.updateStored(theirs.key!, change));
  }
  const later = absent ? ` ${absent} of them will show when their card is opened.` : '';
  const unplaced =
    warnings.length > 0 ? ` ${warnings[0]}${warnings.length > 1 ? ` And ${warnings.length - 1} more.` : ''}` : '';
  if (!beside || unplaced)
    card.tell(
      `${name}: notes on ${counted(noted.length, 'clip')} are merged.${later}${unplaced}`,
      unplaced ? 'bad' : 'note',
    );
}
