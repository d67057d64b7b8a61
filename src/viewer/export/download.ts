/** In milliseconds. The browser needs the URL until it has started the download. */
const URL_LIFE: number = 60000;

export function download(name: string, ...parts: BlobPart[]): void {
  // A spreadsheet needs the mark to know that the text is UTF-8.
  const href = URL.createObjectURL(
    new Blob(name.endsWith('.csv') ? ['\ufeff', ...parts] : parts, { type: 'application/octet-stream' }),
  );
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_LIFE);
}
