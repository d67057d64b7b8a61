// A list of chapters: Nero's chpl box in MP4, or Matroska's Chapters (RFC 9559, 5.1.7).
import { uint64, utf8 } from '../../bitstream/bytes.js';
import { Master } from '../matroska/ebml.js';
import { ID } from '../matroska/ids.js';
import type { OpenMedia } from '../media.js';

const MAX_CHAPTERS: number = 4096;
const MAX_TITLE_BYTES: number = 1024;

/** In seconds from the first frame. */
export interface TimedText {
  start: number;
  end: number;
  text: string;
}

type Chapter = Omit<TimedText, 'end'>;

function readChpl(body: Uint8Array): Chapter[] {
  const chapters: Chapter[] = [];
  for (let at = body[0] > 0 ? 9 : 5; at + 9 <= body.length && chapters.length < MAX_CHAPTERS; at += 9 + body[at + 8])
    chapters.push({ start: uint64(body, at) / 1e7, text: utf8(body.subarray(at + 9, at + 9 + body[at + 8])) });
  return chapters;
}

function readEdition(body: Uint8Array): Chapter[] {
  const editions = new Master(body)
    .bodies(ID.edition)
    .slice(0, MAX_CHAPTERS)
    .map((bytes) => new Master(bytes));
  const edition = editions.find((candidate) => candidate.unsigned(ID.editionIsDefault)) ?? editions.at(0);
  return (edition?.bodies(ID.chapter) ?? [])
    .slice(0, MAX_CHAPTERS)
    .map((bytes) => new Master(bytes))
    .filter((atom) => !atom.unsigned(ID.chapterHidden))
    .map((atom) => ({
      start: (atom.unsigned(ID.chapterStart) ?? 0) / 1e9,
      text: atom.master(ID.chapterDisplay).text(ID.chapterTitle, MAX_TITLE_BYTES),
    }));
}

/** Each lasts until the next. */
export function listedChapters({ container, format, timeline, expectedDuration }: OpenMedia): TimedText[] {
  const { chapterList = new Uint8Array(0) } = container;
  const chapters = (format === 'matroska' ? readEdition : readChpl)(chapterList)
    .map(({ start, text }) => ({ start: Math.max(0, start - timeline.origin), text }))
    .sort((a, b) => a.start - b.start);
  return chapters.map(({ start, text }, i) => ({
    start,
    text,
    end: chapters[i + 1]?.start ?? Math.max(start, expectedDuration),
  }));
}
