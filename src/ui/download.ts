/** The browser needs the URL until it has started the download. */
const URL_LIFE_MS: number = 60000;

/** Hands a file to the browser's downloads. Text for a .csv file gets the mark that tells a spreadsheet that it is UTF-8. */
export function download(content: Blob | string, name: string): void {
  const parts = typeof content === 'string' && name.endsWith('.csv') ? ['\ufeff', content] : [content];
  // For a blob without this type, some browsers add an extension to the name.
  const href = URL.createObjectURL(
    content instanceof File ? content : new Blob(parts, { type: 'application/octet-stream' }),
  );
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_LIFE_MS);
}
