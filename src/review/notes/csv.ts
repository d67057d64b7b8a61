// A row for each marker, for spreadsheets.
import { inOrder } from './clip.js';
import type { Timeline } from './timeline.js';

/** An apostrophe keeps a spreadsheet from running a cell as a formula. */
function cell(value: string | number | undefined): string {
  const text = String(value ?? '').replace(/^\s*[=+\-@]|^[\t\r]/, "'$&");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function writeCsv({ cuts }: Timeline): string {
  const rows = cuts.flatMap(({ clip, source }) =>
    inOrder(clip.markers).map(({ frame, duration, color, author, text }) => {
      return [clip.name, source.timecodeOf(frame), frame, duration, color, author, text];
    }),
  );
  const header = ['Clip', 'Timecode', 'Frame', 'Duration', 'Color', 'Author', 'Text'];
  return [header, ...rows].map((row) => `${row.map(cell).join(',')}\r\n`).join('');
}
