// Chapters, and subtitles from Matroska, as 3GPP timed text (3GPP TS 26.245).
import { ascii, concat } from '../../bitstream/bytes.js';
import type { Track } from '../../container/container.js';
import { holdsCoordinates } from '../../container/tags.js';
import { listedChapters, type TimedText } from '../../container/text/chapters.js';
import { readText } from '../../container/text/read-text.js';
import { box, fullBox, type Part, u16, u32, u64, u8, zeros } from '../mp4/box-writer.js';
import type { SideSample, SideTrack } from './side-track-cutter.js';
import { type Job, LOCATION_LEFT_OUT, secondsOf } from '../writer.js';

const TIMESCALE: number = 1000;
const FONT: string = 'Sans-Serif';
const FONT_SIZE: number = 18;
const MAX_TEXT_BYTES: number = 0xffff;
/** Nero's list counts its chapters and the bytes of each title in one byte. */
const MAX_IN_LIST: number = 0xff;
const LIST_TICKS_PER_SECOND: number = 1e7;
/** The tags of SubRip and WebVTT, and SubStation's codes. */
const MARKUP: RegExp = /<\/?(?:[biusvc]|font|span|ruby|rt|lang)(?:[\s.][^<>]*)?>|\{\\[^{}]*\}/gi;

/** White text, centred at the bottom. */
function textEntry(type: 'tx3g' | 'text'): Uint8Array {
  const style = [u16(0, 0, 1), u8(0, FONT_SIZE), u32(0xffffffff)];
  const fonts = box('ftab', u16(1, 1), u8(FONT.length), ascii(FONT));
  return box(type, zeros(6), u16(1), u32(0), u8(1, 0xff), u32(0), zeros(8), ...style, fonts);
}

function textSample(text: string, ...boxes: Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(Math.min(MAX_TEXT_BYTES, 3 * text.length));
  const { written } = new TextEncoder().encodeInto(text, bytes);
  return concat([u16(written), bytes.subarray(0, written), ...boxes]);
}

/** The parts of the cues that lie within the export, with times from its first frame. */
function withinRange(job: Job, cues: readonly TimedText[]): TimedText[] {
  const [from, to] = secondsOf(job);
  return cues
    .map(({ start, end, text }) => ({ start: Math.max(start, from) - from, end: Math.min(end, to) - from, text }))
    .filter(({ start, end }) => end - start >= 1 / TIMESCALE);
}

async function readCues({ media, output }: Job, track: Track): Promise<TimedText[]> {
  const cues: TimedText[] = [];
  for await (const cue of readText(media, track, output.signal)) cues.push(cue);
  return cues;
}

function trackOf(samples: SideSample[], rest: Pick<SideTrack, 'handler' | 'entries'> & Partial<SideTrack>): SideTrack {
  const maxSize = samples.reduce((sum, { bytes }) => sum + bytes.length, 0);
  return { timescale: TIMESCALE, samples: samples.values(), maxSize, ...rest };
}

/** The chapters within the export. The one in which it starts begins at 0. */
export async function chaptersOf(job: Job): Promise<TimedText[]> {
  const track = job.media.container.tracks.find(({ text }) => text?.kind === 'chapters');
  return withinRange(job, track ? await readCues(job, track) : listedChapters(job.media));
}

/** Apple's programs and most editors read this track, and other programs read the list. */
export function chapterTrack(chapters: readonly TimedText[]): SideTrack {
  const isUtf8 = box('encd', u32(0x100));
  const samples = chapters.map(({ start, end, text }) => ({ start, end, bytes: textSample(text, isUtf8) }));
  return trackOf(samples, {
    handler: 'text',
    entries: [{ bytes: textEntry('text'), version: 0 }],
    isChapters: true,
    isEnabled: false,
  });
}

export function chapterList(chapters: readonly TimedText[]): Part {
  const titles = chapters.map(({ text }) => new TextEncoder().encode(text));
  if (chapters.length === 0 || [titles, ...titles].some(({ length }) => length > MAX_IN_LIST)) return undefined;
  const rows = chapters.flatMap(({ start }, i) => [
    u64(Math.round(start * LIST_TICKS_PER_SECOND)),
    u8(titles[i].length),
    titles[i],
  ]);
  return fullBox('chpl', 1, 0, u32(0), u8(chapters.length), ...rows);
}

/** Timed text shows one sample at a time, so cues that overlap are joined, and a pause is an empty sample. */
function* flatten(cues: TimedText[]): Generator<SideSample> {
  const borders = [...new Set([0, ...cues.flatMap(({ start, end }) => [start, end])])].sort((a, b) => a - b);
  const waiting = cues.sort((a, b) => a.start - b.start).reverse();
  let shown: TimedText[] = [];
  for (const [i, start] of borders.slice(0, -1).entries()) {
    while (waiting.length > 0 && waiting.at(-1)!.start <= start) shown.push(waiting.pop()!);
    shown = shown.filter(({ end }) => end > start);
    yield { start, end: borders[i + 1], bytes: textSample(shown.map(({ text }) => text).join('\n')) };
  }
}

export async function convertedSubtitles(job: Job, track: Track): Promise<SideTrack> {
  const cues = withinRange(job, await readCues(job, track)).flatMap((cue) => {
    const text = cue.text.replace(/\\N|<br *\/?>/g, '\n').replaceAll('\\h', ' ');
    const plain = text.replace(MARKUP, '');
    if (plain !== text) job.report(`The subtitles of track ${track.id} are kept without their styling.`);
    if (job.keepLocation || !holdsCoordinates(plain)) return { ...cue, text: plain };
    job.report(LOCATION_LEFT_OUT);
    return [];
  });
  const entries = [{ bytes: textEntry('tx3g'), version: 0 }];
  // Matroska counts the tracks of each kind as one group, and the audio has the first.
  return trackOf([...flatten(cues)], { handler: 'sbtl', entries, source: { ...track, alternateGroup: 2 } });
}
