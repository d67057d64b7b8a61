import type { ClipInfo } from 'apv-player';
import type { Clip } from './clip.js';

export function counted(count: number, thing: string): string {
  return `${count} ${thing}${count === 1 ? '' : 's'}`;
}

export function formatLength(seconds: number): string {
  const tenths = Math.round(10 * seconds);
  const minutes = Math.floor(tenths / 600);
  return `${minutes}:${((tenths % 600) / 10).toFixed(1).padStart(4, '0')}`;
}

export function formatPicture({ displayWidth, displayHeight, frameRate }: ClipInfo): string {
  return `${displayWidth}×${displayHeight} · ${Number(frameRate.toFixed(3))} fps`;
}

export function formatCoding({ profile, color, bitRate }: ClipInfo): string {
  return `${profile} · ${color.transfer} · ${Number((bitRate / 1e6).toPrecision(3))} Mbit/s`;
}

export function verdictOf({ verdict, failure }: Clip): string {
  if (failure) return failure.isOther ? 'Not APV' : 'Unreadable';
  return !verdict ? 'Not checked' : verdict.ok ? 'Whole' : 'Damaged';
}
