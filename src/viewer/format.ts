import type { ClipInfo } from 'apv-player/review';
import type { Clip } from './clips/clip.js';
import type { Verification } from './notes/clip-notes.js';

export function formatLength(seconds: number): string {
  const tenths = Math.round(10 * seconds);
  const minutes = Math.floor(tenths / 600);
  return `${minutes}:${((tenths % 600) / 10).toFixed(1).padStart(4, '0')}`;
}

export function formatSize(bytes: number): string {
  const power = bytes >= 1e9 ? 3 : bytes >= 1e6 ? 2 : 1;
  return `${Number((bytes / 1000 ** power).toPrecision(2))} ${' kMG'[power]}B`;
}

export function formatPicture({ displayWidth, displayHeight, frameRate }: ClipInfo): string {
  return `${displayWidth}×${displayHeight} · ${Number(frameRate.toFixed(3))} fps`;
}

export function formatCodec(codec: string): string {
  return { h264: 'H.264', prores: 'ProRes' }[codec] ?? codec.toUpperCase();
}

export function formatCoding({ codec, profile, color, bitRate }: ClipInfo): string {
  return `${`${formatCodec(codec)} ${profile}`.trim()} · ${color.transfer} · ${Number((bitRate / 1e6).toPrecision(3))} Mbit/s`;
}

export function statusOf({ verification, failure }: Clip): string {
  if (failure?.kind === 'unreachable') return 'Unreachable';
  if (failure?.kind === 'damaged') return 'Unreadable';
  if (verification) return verification.ok ? 'Verified' : 'Damaged';
  return failure ? 'Not supported' : 'Not verified';
}

/** A stored result may be that of another copy, so it is worded as history. */
export function formatHistory({ date, path, ok }: Verification): string {
  return `On ${new Date(date).toLocaleString()}, a file at ${path} ${ok ? 'passed' : 'failed'} verification.`;
}
