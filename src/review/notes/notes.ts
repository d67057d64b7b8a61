// Writes notes as an editor's file, and reads them back.
import { ApvError, messageOf, toApvError } from '../../base/error.js';
import { MIB } from '../../base/limits.js';
import { decodeText } from '../../base/text-file.js';
import { writeAvid } from './avid.js';
import { checkClips, type CheckedClip, type Findings, type NotedClip, type Report } from './clip.js';
import { writeMarkerCsv } from './csv.js';
import { writeEdl } from './edl.js';
import { writeFcp7 } from './fcp7.js';
import type { NotesFormat } from './formats.js';
import { isNotesFile, NOTES_FILE_FORMAT, readJson, writeJson } from './json.js';
import type { Item } from './otio-items.js';
import { readOtio } from './otio-reader.js';
import { METADATA_KEY, writeOtio } from './otio-writer.js';
import { withoutSecrets } from './paths.js';
import { hasResolveMarkers, isEdl, readResolve, writeResolve } from './resolve.js';
import { Timeline } from './timeline.js';

const MAX_FOREIGN_SIZE: number = 64 * MIB;
/** Our own files hold drawings, and may be nearly as long as the longest text that JavaScript can hold. */
const MAX_OWN_SIZE: number = 500 * MIB;
/** Our own files name us within so many bytes. */
const HEAD_SIZE: number = 256;
const DEFAULT_TITLE: string = 'Selects';

const WRITERS: Readonly<Record<NotesFormat, (timeline: Timeline) => string>> = {
  json: writeJson,
  otio: writeOtio,
  edl: writeEdl,
  resolve: writeResolve,
  fcp7: writeFcp7,
  avid: writeAvid,
  csv: writeMarkerCsv,
};

/** Options of {@link writeNotes}. */
export interface WriteNotesOptions {
  /** The timeline's name. By default it is "Selects". */
  title?: string;
  /** Told of what the format cannot hold, such as markers outside a range, or mixed rates in an EDL. */
  onWarning?(message: string): void;
}

/** Options of {@link readNotes}. */
export interface ReadNotesOptions {
  /** Told of what could not be placed. */
  onWarning?(message: string): void;
  /** Given each entry of a `json` file that is about none of the clips, in place of a warning. */
  onOtherClip?(clip: CheckedClip): void;
  /**
   * Called for Resolve's markers, which name no clips, with the title in the file. It gives the clips of that timeline,
   * with the ranges that they were exported with, and the result then has those. By default the given clips are used.
   */
  timelineOf?(title: string): readonly NotedClip[];
}

function checkSize(size: number, head: string): void {
  const isOwn = [NOTES_FILE_FORMAT, METADATA_KEY, DEFAULT_TITLE].some((name) => head.includes(`"${name}"`));
  const limit = isOwn ? MAX_OWN_SIZE : MAX_FOREIGN_SIZE;
  if (size > limit) throw new ApvError('limit', `A file of notes may have ${limit / MIB} MiB at most.`);
}

/** Gives the bytes of a file of notes. One that is too large is refused before it is read. */
export async function readNotesFile(file: Blob): Promise<Uint8Array> {
  checkSize(file.size, await file.slice(0, HEAD_SIZE).text());
  return new Uint8Array(await file.arrayBuffer());
}

/** Writes the clips as one timeline, each cut to its range. Times are in frame periods, as editors count them. */
export function writeNotes(clips: readonly NotedClip[], format: NotesFormat, options: WriteNotesOptions = {}): string {
  if (!Object.hasOwn(WRITERS, format))
    throw new TypeError(`\`format\` must be one of: ${Object.keys(WRITERS).join(', ')}.`);
  const shareable = checkClips(clips).map((clip) => ({
    ...clip,
    name: withoutSecrets(clip.name),
    ...(clip.path && { path: withoutSecrets(clip.path) }),
  }));
  const warnings = new Set<string>();
  const text = WRITERS[format](
    new Timeline(shareable, options.title ?? DEFAULT_TITLE, (message) => warnings.add(message)),
  );
  // What is written must be readable again.
  if (['json', 'otio', 'resolve'].includes(format)) checkSize(new Blob([text]).size, text.slice(0, HEAD_SIZE));
  for (const message of warnings) options.onWarning?.(message);
  return text;
}

function textOf(input: string | Uint8Array | ArrayBuffer): string {
  if (typeof input === 'string') {
    checkSize(input.length, input.slice(0, HEAD_SIZE));
    // File.text() leaves UTF-16 with a broken mark and with zeros.
    return input.replace(/^[\ufeff\ufffd]+|\0/g, '').replace(/\r\r?\n|\r/g, '\n');
  }
  if (input?.byteLength === undefined) throw new TypeError("`text` must be a file's text or its bytes.");
  const bytes = input instanceof Uint8Array ? input : new Uint8Array(input);
  checkSize(bytes.length, decodeText(bytes.subarray(0, HEAD_SIZE)));
  return decodeText(bytes);
}

function parseJson(text: string): object {
  try {
    return JSON.parse(text) as object;
  } catch (cause) {
    throw new ApvError('corrupt', `The file is not valid JSON: ${messageOf(cause)}`, { cause });
  }
}

function read(text: string, clips: readonly CheckedClip[], report: Report, options: ReadNotesOptions): Findings {
  if (text.trim() === '') throw new ApvError('unrecognized', 'The notes file is empty.');
  if (isEdl(text)) return readResolve(text, new Timeline(clips, '', report), report);
  const value = text.trimStart().startsWith('{') ? parseJson(text) : {};
  const { onOtherClip = ({ name }): void => report(`There is no clip for the notes on ${name}.`) } = options;
  if (isNotesFile(value)) return readJson(value, clips, report, onOtherClip);
  if ('OTIO_SCHEMA' in value) return readOtio(value as Item, clips, report);
  throw new ApvError(
    'unrecognized',
    "The file is not apv-player's notes, OpenTimelineIO, or a marker EDL from Resolve.",
  );
}

/**
 * Gives copies of the clips with the file's ranges and markers. A clip is found by its content ID, or else by the longest
 * common end of its path. One that the file does not identify keeps its own notes. Give the file's bytes where you have
 * them, as they may be in any encoding.
 */
export function readNotes<Clip extends NotedClip>(
  text: string | Uint8Array | ArrayBuffer,
  clips: readonly Clip[],
  options: ReadNotesOptions = {},
): (Omit<Clip, 'range' | 'markers'> & CheckedClip)[] {
  let checked = checkClips(clips);
  const decoded = textOf(text);
  if (options.timelineOf && hasResolveMarkers(decoded))
    checked = checkClips(options.timelineOf(/^\s*TITLE:(.*)/.exec(decoded)?.[1].trim() ?? ''));
  const warnings = new Set<string>();
  let findings: Findings;
  try {
    findings = read(decoded, checked, (message) => warnings.add(message), options);
  } catch (error) {
    throw toApvError(error, 'corrupt', 'The notes are damaged');
  }
  for (const message of warnings) options.onWarning?.(message);
  return checked.map((clip, place) => ({ ...(clip as Clip & CheckedClip), ...findings.get(place) }));
}
