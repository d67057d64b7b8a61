// The formats in which notes are written.

/** What {@link writeNotes} writes. {@link readNotes} reads `json`, `otio` and `resolve`. */
export type NotesFormat = 'otio' | 'fcp7' | 'edl' | 'resolve' | 'avid' | 'csv' | 'json';

/** For each format, a label that names the program that reads it, and the ending of its files. */
export const NOTES_FORMATS: Readonly<Record<NotesFormat, { label: string; extension: string }>> = {
  otio: { label: 'DaVinci Resolve timeline (OpenTimelineIO)', extension: '.otio' },
  fcp7: { label: 'Premiere Pro timeline (XML)', extension: '.xml' },
  edl: { label: 'Timeline for any editor (EDL)', extension: '.edl' },
  resolve: { label: 'DaVinci Resolve markers (EDL)', extension: '.markers.edl' },
  avid: { label: 'Avid Media Composer markers', extension: '.markers.txt' },
  csv: { label: 'Markers as a spreadsheet (CSV)', extension: '.notes.csv' },
  json: { label: 'apv-player notes, with drawings (JSON)', extension: '.notes.json' },
};
