/** A cell of {@link writeCsv}. */
export type CsvCell = string | number | null | undefined;

/** An apostrophe keeps a spreadsheet from running a cell as a formula. */
function cell(value: CsvCell): string {
  const text = String(value ?? '').replace(/^\s*[=+\-@]|^[\t\r]/, "'$&");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Writes rows as CSV for a spreadsheet. Text that would run as a formula there gets an apostrophe before it. */
export function writeCsv(rows: readonly (readonly CsvCell[])[]): string {
  return rows.map((row) => `${row.map(cell).join(',')}\r\n`).join('');
}
