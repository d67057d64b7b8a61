/** Ends every line in \n, and removes byte order marks from the start. */
export function withUnixLines(text: string): string {
  return text.replace(/\r\r?\n|\r/g, '\n').replace(/^\ufeff+/, '');
}
