// Notes to an editor's file, and back.
import { ApvError, messageOf, toApvError } from '../../error.js';
import { MIB } from '../../limits.js';
import { decodeText } from '../../text-file.js';
import type { FrameRange, FullMarker } from '../marker.js';
import { writeAvid } from './avid.js';
import { checkClips, type CheckedClip, type Findings, type NotedClip, type Report } from './clip.js';
import { writeCsv } from './csv.js';
import { writeEdl } from './edl.js';
import { writeFcp7 } from './fcp7.js';
import { isNotesFile, readJson, writeJson } from './json.js';
import { type Item, readOtio } from './otio-reader.js';
import { writeOtio } from './otio-writer.js';
import { isEdl, readResolve, writeResolve } from './resolve.js';
import { Timeline } from './timeline.js';

const MAX_SIZE: number = 64 * MIB;

/** What {@link writeNotes} writes. {@link readNotes} reads `json`, `otio` and `resolve`. */
export type NotesFormat = 'json' | 'otio' | 'edl' | 'resolve' | 'fcp7' | 'avid' | 'csv';

const WRITERS: Readonly<Record<NotesFormat, (timeline: Timeline) => string>> = {
  json: writeJson,
  otio: writeOtio,
  edl: writeEdl,
  resolve: writeResolve,
  fcp7: writeFcp7,
  avid: writeAvid,
  csv: writeCsv,
};

/** The clips follow each other on one timeline, each cut to its range. */
export function writeNotes(clips: readonly NotedClip[], format: NotesFormat): string {
  if (!Object.hasOwn(WRITERS, format))
    throw new TypeError(`\`format\` must be one of: ${Object.keys(WRITERS).join(', ')}.`);
  return WRITERS[format](new Timeline(checkClips(clips)));
}

export function checkNotesSize(size: number): void {
  if (size > MAX_SIZE) throw new ApvError('limit', `Notes may have ${MAX_SIZE / MIB} MiB at most.`);
}

function textOf(input: string | Uint8Array | ArrayBuffer): string {
  const size = typeof input === 'string' ? input.length : input?.byteLength;
  if (size === undefined) throw new TypeError("`text` must be a file's text or its bytes.");
  checkNotesSize(size);
  if (typeof input !== 'string') return decodeText(new Uint8Array(input));
  // File.text() leaves UTF-16 with a broken mark and with zeros.
  return input.replace(/^[\ufeff\ufffd]+|\0/g, '').replace(/\r\r?\n|\r/g, '\n');
}

function read(text: string, clips: readonly CheckedClip[], report: Report): Findings {
  if (text.trim() === '') throw new ApvError('unrecognized', 'The notes file is empty.');
  if (text.trimStart().startsWith('{')) {
    let value: object;
    try {
      value = JSON.parse(text) as object;
    } catch (cause) {
      throw new ApvError('corrupt', `The notes are no whole JSON: ${messageOf(cause)}`, { cause });
    }
    if (isNotesFile(value)) return readJson(value, clips, report);
    if ('OTIO_SCHEMA' in value) return readOtio(value as Item, clips, report);
  } else if (isEdl(text)) return readResolve(text, new Timeline(clips), report);
  throw new ApvError('unrecognized', "These are no notes in JSON, in OpenTimelineIO or in Resolve's marker EDL.");
}

/**
 * Gives copies of the clips with the file's ranges and markers, matched by name. A clip that the file does not name keeps
 * its own. Give the file's bytes where you have them, as they may be in any encoding.
 */
export function readNotes<Clip extends NotedClip>(
  text: string | Uint8Array | ArrayBuffer,
  clips: readonly Clip[],
  options: { /** Told of what could not be placed. */ onWarning?(message: string): void } = {},
): (Omit<Clip, 'range' | 'markers'> & { range: FrameRange | null; markers: FullMarker[] })[] {
  const [checked, decoded, warnings] = [checkClips(clips), textOf(text), new Set<string>()];
  let findings: Findings;
  try {
    findings = read(decoded, checked, (message) => warnings.add(message));
  } catch (error) {
    throw toApvError(error, 'corrupt', 'The notes are damaged');
  }
  for (const message of warnings) options.onWarning?.(message);
  return checked.map((clip, place) => ({ ...clips[place], ...clip, ...findings.get(place) }));
}
