// SubRip has no standard, so this takes it as people and converters write it.

const TIME: string = String.raw`(?:(\d+) *: *)?(\d+) *: *(\d+)(?: *[,.:] *(\d+))?`;
const TIMING: RegExp = new RegExp(String.raw`^\s*${TIME}\s*-{1,3} ?>\s*${TIME}`);
/** The known tags, of which WebVTT has the first three too, and any with an attribute. */
const TAG: RegExp = /<(\/?)(?:([biu])|s|font|span|p|div|ruby|rt|[cv](?=[.\s>])|\w+(?=\s+\w+=))(?:[\s.][^<>]*)?>/gi;
/** SubStation's codes in braces, and MicroDVD's. */
const CODES: RegExp = /\{(\\[^{}]*|[a-z]:[^{}]*)\}/gi;
/** Between \p1 and \p0, SubStation has the outline of a drawing. */
const DRAWING: RegExp = /\{[^{}]*\\p[1-9][^{}]*\}[^]*?(\{[^{}]*\\p0[^{}]*\}|$)/g;
const AT_TOP: RegExp = /\{[^{}]*\\(an[789]|a[567]\b)/;

export function escapeCueText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** SubRip's text as that of a WebVTT cue. What is no known tag stays text. */
export function toCueText(text: string): { text: string; atTop: boolean } {
  const lines = text
    .replace(DRAWING, '')
    .replace(CODES, '')
    .replace(/<br *\/?>|\\N/g, '\n')
    .replaceAll('\\h', ' ');
  const tokens = new RegExp(`${TAG.source}|&(#\\d+|#x[\\da-f]+|amp|lt|gt|nbsp|quot|apos|lrm|rlm);|[<>&]`, 'gi');
  const converted = lines.replace(tokens, (token, slash: string | undefined, kept?: string, entity?: string) =>
    slash !== undefined ? (kept ? `<${slash}${kept.toLowerCase()}>` : '') : entity ? token : escapeCueText(token),
  );
  const filled = converted
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
  return { text: filled.join('\n'), atTop: AT_TOP.test(text) };
}

function timestamp([hours = '0', minutes, seconds, fraction = '0']: (string | undefined)[]): string {
  const milliseconds =
    1000 * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds)) +
    Number(fraction.slice(0, 3).padEnd(3, '0'));
  const two = (value: number): string => String(Math.floor(value)).padStart(2, '0');
  return `${two(milliseconds / 3600000)}:${two((milliseconds / 60000) % 60)}:${two((milliseconds / 1000) % 60)}.${String(milliseconds % 1000).padStart(3, '0')}`;
}

/** The cues in WebVTT's syntax, and how many have times that cannot be read. A cue lasts until the next one's number or times. */
export function convertSubRip(file: string): { cues: string[]; lost: number } {
  const blocks: { times: RegExpExecArray | null; lines: string[] }[] = [];
  for (const line of file.split('\n')) {
    const times = TIMING.exec(line);
    const before = blocks.at(-1)?.lines ?? [];
    if (!times && !/\d:\d.*-->|-->.*\d:\d/.test(line)) {
      before.push(line);
      continue;
    }
    const last = before.findLastIndex((earlier) => earlier.trim() !== '');
    // A number right under the times is the cue's text, unless the next times follow at once.
    if (/^\s*\d+\s*$/.test(before[last] ?? '') && (last > 0 || before.length === 1)) before.length = last;
    blocks.push({ times, lines: [] });
  }
  const cues = blocks.flatMap(({ times, lines }) => {
    const { text, atTop } = toCueText(lines.join('\n'));
    return times && text
      ? `${timestamp(times.slice(1, 5))} --> ${timestamp(times.slice(5))}${atTop ? ' line:0' : ''}\n${text}`
      : [];
  });
  return { cues, lost: blocks.filter(({ times }) => !times).length };
}
