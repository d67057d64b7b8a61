// Writes notes as an editor's file.
import { writeAvid } from './avid.js';
import { checkClips, type NotedClip } from './clip.js';
import { writeMarkerCsv } from './csv.js';
import { writeEdl } from './edl.js';
import { writeFcp7 } from './fcp7.js';
import type { NotesFormat } from './formats.js';
import { writeJson } from './json.js';
import { writeOtio } from './otio-writer.js';
import { withoutSecrets } from './paths.js';
import { writeResolve } from './resolve.js';
import { checkSize, DEFAULT_TITLE, HEAD_SIZE } from './size-limit.js';
import { Timeline } from './timeline.js';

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

/** Writes the clips as one timeline, with an event for each subclip, or else for the clip's range. Times are in frame periods, as editors count them. */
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
