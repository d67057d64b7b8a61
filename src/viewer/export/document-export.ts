// The exports that are one small file: a timeline, markers, or a report.
import { download } from 'apv-player';
import { countOf, NOTES_FORMATS, type NotesFormat, writeNotes } from 'apv-player/review';
import type { Clip } from '../clips/clip.js';
import { notedClipOf, rememberTimeline } from '../notes/notes-file.js';
import { setSource } from '../ui/player-source.js';
import type { Workspace } from '../workspace.js';
import type { Preferences } from './media-export.js';
import type { Batch, QueueItem } from './queue.js';
import { reportCsv, type ReportedClip, reportHtml, reportOn } from './report.js';

/** Writes the file at once, so that the user can read what it would lose before it is saved. */
export function timelineExport(
  { notes }: Workspace,
  all: readonly Clip[],
  title: string,
  format: NotesFormat,
): { batch: Batch; warnings: string[] } {
  const clips = all.filter(({ info }) => info || format === 'json').map(notedClipOf);
  const name = title + NOTES_FORMATS[format].extension;
  const warnings =
    all.length > clips.length
      ? [`${countOf(all.length - clips.length, 'clip')} cannot be read, and will be left out.`]
      : [];
  const text = writeNotes(clips, format, { title, onWarning: (warning) => warnings.push(warning) });
  const run = async (): Promise<string[]> => {
    download(text, name);
    if (format !== 'json' && format !== 'csv') rememberTimeline(notes, title, clips);
    return [];
  };
  return { batch: { items: [{ name, cost: 1, run }], where: '' }, warnings };
}

export function reportExport(
  { luts }: Workspace,
  clips: readonly Clip[],
  title: string,
  kind: 'html' | 'csv',
  { toneMap, desqueeze }: Preferences,
): Batch {
  const name = `${title}-report.${kind}`;
  const run: QueueItem['run'] = async (signal, onShare) => {
    const player =
      kind === 'html' ? Object.assign(document.createElement('apv-player'), { toneMap, desqueeze }) : undefined;
    const reported: ReportedClip[] = [];
    try {
      for (const [i, clip] of clips.entries()) {
        signal.throwIfAborted();
        onShare(i / clips.length);
        reported.push(await reportOn(clip, luts, signal, player));
      }
    } finally {
      if (player) setSource(player, undefined);
    }
    download(kind === 'html' ? reportHtml(title, reported) : reportCsv(reported), name);
    return reported.flatMap(({ clip, failure }) => (failure ? `${clip.name}: ${failure}` : []));
  };
  return { items: [{ name, cost: 1, run }], where: '' };
}
