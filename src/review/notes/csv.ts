// A row for each marker, for spreadsheets.
import { type CsvCell, writeCsv } from '../csv.js';
import { inOrder } from './clip.js';
import type { Timeline } from './timeline.js';

export function writeMarkerCsv({ cuts }: Timeline): string {
  const hasPaths = cuts.some(({ clip }) => clip.path);
  const rows = cuts
    .filter(({ subclip }) => !subclip?.index)
    .flatMap(({ clip, source }) =>
      inOrder(clip.markers).map(({ frame, duration, color, author, text }): CsvCell[] => {
        return [
          clip.name,
          source.timecodeOf(frame),
          frame,
          duration,
          color,
          author,
          text,
          ...(hasPaths ? [clip.path] : []),
        ];
      }),
    );
  const header = ['Clip', 'Timecode', 'Frame', 'Duration', 'Color', 'Author', 'Text', ...(hasPaths ? ['Path'] : [])];
  return writeCsv([header, ...rows]);
}
