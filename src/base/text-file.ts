const NON_ASCII: RegExp = /[\u0080-\uffff]+/g;

/** UTF-8 in which a few letters of Windows-1252 have strayed in. Undefined if it is mostly not UTF-8. */
function decodeMixed(bytes: Uint8Array): string | undefined {
  const legacy = new TextDecoder('windows-1252').decode(bytes);
  const utf8 = new TextDecoder();
  const runs = [...legacy.matchAll(NON_ASCII)].map(({ 0: run, index }) => {
    const text = utf8.decode(bytes.subarray(index, index + run.length));
    return text.includes('\ufffd') ? undefined : text;
  });
  if (runs.filter((run) => run !== undefined).length <= runs.length / 2) return undefined;
  let next = 0;
  return legacy.replace(NON_ASCII, (run) => runs[next++] ?? run);
}

/** UTF-8, or UTF-16 with or without its mark. */
function decodeUnicode(bytes: Uint8Array): string | undefined {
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
  try {
    return new TextDecoder(encoding, { fatal: encoding === 'utf-8' }).decode(bytes);
  } catch {
    return decodeMixed(bytes);
  }
}

export function isUnicode(bytes: Uint8Array): boolean {
  return decodeUnicode(bytes) !== undefined;
}

/** Decodes text as editors save it: in Unicode, or else in the code page. Lines end in \n. */
export function decodeText(bytes: Uint8Array, codePage: string = 'windows-1252'): string {
  const text = decodeUnicode(bytes) ?? new TextDecoder(codePage).decode(bytes);
  return text.replace(/\r\r?\n|\r/g, '\n').replace(/^\ufeff+/, '');
}
