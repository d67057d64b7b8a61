// Which files an export of media makes: their names and their sizes.
import { defaultBitrate } from 'apv-player';
import type { ClipInfo, FrameRange } from 'apv-player/review';
import type { Clip, Part } from '../clips/clip.js';
import { stemOf } from '../clips/entries.js';

export type MediaFormat = 'original' | 'prores' | 'h264' | 'hdr';

export interface MediaSettings {
  format: MediaFormat;
  /** The most that the shorter side of an H.264 or HDR file may have. */
  shorterSide: number;
  withLut: boolean;
  burnIn: boolean;
  drawings: boolean;
  withTimeline: boolean;
  keepLocation: boolean;
}

export interface PlannedFile extends Part {
  stem: string;
  extension: string;
  /** The clip's own file is copied whole, as it is in another codec. */
  isCopy: boolean;
}

const ENDINGS: Readonly<Record<MediaFormat, [suffix: string, extension: string]>> = {
  original: ['', '.mp4'],
  prores: ['', '.mov'],
  h264: ['-h264', '.mp4'],
  hdr: ['-hdr', '.mp4'],
};
/** File systems take 255 bytes, and a letter may need four. */
const MAX_STEM_LENGTH: number = 60;

export const isFullQuality = (format: MediaFormat): boolean => format === 'original' || format === 'prores';

/** A name that every file system takes, and that cannot lead to another folder. */
export function safeStem(text: string): string {
  const safe = [...text.replace(/[\p{Cc}\p{Cf}\\/:*?"<>|~]/gu, '_')].slice(0, MAX_STEM_LENGTH).join('');
  return safe.replace(/^[. ]+|[. ]+$/g, '').replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=$|\.)/i, '$1_') || 'clip';
}

/** The frames of a part that its clip has. */
export function framesOf({ clip, range }: Part): FrameRange {
  const last = (clip.info?.frameCount ?? 1) - 1;
  return { from: Math.min(range?.from ?? 0, last), to: Math.min(range?.to ?? last, last) };
}

export function planFiles(clips: readonly Clip[], format: MediaFormat): PlannedFile[] {
  const [suffix, extension] = ENDINGS[format];
  return clips.flatMap((clip): PlannedFile[] => {
    const stem = stemOf(clip.name);
    const isOtherCodec = !clip.takesLooks || clip.failure?.kind === 'other-video';
    if (isFullQuality(format) && isOtherCodec)
      return [{ clip, range: null, stem: safeStem(stem), extension: clip.name.slice(stem.length), isCopy: true }];
    return clip.parts.map((part) => {
      const name = part.subclip?.name.trim() || stem;
      return {
        ...part,
        stem: safeStem(name.startsWith(stem) ? name : `${stem} ${name}`) + suffix,
        extension,
        isCopy: false,
      };
    });
  });
}

/** Gives names that differ in more than their case. `isFree` can rule out others. */
export function namer(
  isFree: (name: string) => Promise<boolean>,
): (stem: string, extension: string) => Promise<string> {
  const taken = new Set<string>();
  return async (stem, extension) => {
    for (let number = 1; ; number++) {
      const name = `${stem}${number > 1 ? ` (${number})` : ''}${extension}`;
      if (taken.has(name.normalize().toLowerCase()) || !(await isFree(name))) continue;
      taken.add(name.normalize().toLowerCase());
      return name;
    }
  };
}

export function sizeFor(
  { displayWidth, displayHeight }: ClipInfo,
  shorterSide: number,
): { width: number; height: number } {
  const share = Math.min(1, shorterSide / Math.min(displayWidth, displayHeight));
  return { width: displayWidth * share, height: displayHeight * share };
}

/** In bytes. ProRes comes out about as large as its source. */
export function estimateOf(file: PlannedFile, { format, shorterSide }: MediaSettings): number {
  const { info } = file.clip;
  if (!info) return 0;
  const { from, to } = framesOf(file);
  const bitRate = isFullQuality(format)
    ? info.bitRate
    : defaultBitrate(format === 'hdr' ? 'hevc' : 'h264', sizeFor(info, shorterSide), info.frameRate);
  return (bitRate * info.duration * (to - from + 1)) / info.frameCount / 8;
}
