// Reads notes back, from our own files and from an editor's.
import { ApvError, messageOf, toApvError } from '../../base/error.js';
import { withUnixLines } from '../../base/lines.js';
import { decodeText } from '../../base/text-file.js';
import { checkClips, type CheckedClip, type Findings, type NotedClip, type Report } from './clip.js';
import { isNotesFile, readJson } from './json.js';
import type { Item } from './otio-items.js';
import { readOtio } from './otio-reader.js';
import { hasResolveMarkers, isEdl, readResolve } from './resolve.js';
import { checkSize, HEAD_SIZE } from './size-limit.js';
import { Timeline } from './timeline.js';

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

/** Gives the bytes of a file of notes. One that is too large is refused before it is read. */
export async function readNotesFile(file: Blob): Promise<Uint8Array> {
  checkSize(file.size, await file.slice(0, HEAD_SIZE).text());
  return new Uint8Array(await file.arrayBuffer());
}

function textOf(input: string | Uint8Array | ArrayBuffer): string {
  if (typeof input === 'string') {
    checkSize(input.length, input.slice(0, HEAD_SIZE));
    return withUnixLines(input);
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
