const NON_ASCII: RegExp = /[\u0080-\uffff]+/g;

/** Windows-1252, unless most of the text's other characters are UTF-8, and only a few have strayed in. */
function decodeLegacy(bytes: Uint8Array): string {
  const legacy = new TextDecoder('windows-1252').decode(bytes);
  const utf8 = new TextDecoder();
  const runs = [...legacy.matchAll(NON_ASCII)].map(({ 0: run, index }) => {
    const text = utf8.decode(bytes.subarray(index, index + run.length));
    return text.includes('\ufffd') ? undefined : text;
  });
  if (runs.filter((run) => run !== undefined).length <= runs.length / 2) return legacy;
  let next = 0;
  return legacy.replace(NON_ASCII, (run) => runs[next++] ?? run);
}

/** Decodes text as editors save it: UTF-8, UTF-16 with or without its mark, or else Windows-1252. Lines end in \n. */
export function decodeText(bytes: Uint8Array): string {
  const zeros = (first: number): number =>
    bytes.subarray(0, 200).filter((byte, i) => byte === 0 && i % 2 === first).length;
  const marked = (a: number, b: number): boolean => bytes[0] === a && bytes[1] === b;
  const mostly = Math.min(bytes.length, 200) / 4;
  const encoding =
    marked(0xff, 0xfe) || zeros(1) > mostly
      ? 'utf-16le'
      : marked(0xfe, 0xff) || zeros(0) > mostly
        ? 'utf-16be'
        : 'utf-8';
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: encoding === 'utf-8' }).decode(bytes);
  } catch {
    text = decodeLegacy(bytes);
  }
  return text.replace(/\r+\n|\r/g, '\n').replace(/^\ufeff+/, '');
}
