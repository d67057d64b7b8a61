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
    text = new TextDecoder('windows-1252').decode(bytes);
  }
  return text.replace(/\r+\n|\r/g, '\n').replace(/^\ufeff+/, '');
}
