// A clip's path, as files of notes write it and as it is compared.
import { decodeName } from '../../base/decode-name.js';
import type { NotedClip } from './clip.js';

const WEB_URL: RegExp = /^https?:\/\//i;
const ABSOLUTE: RegExp = /^([\\/]|[a-z]:[\\/])/i;

/** A signed URL has its secret in the query or before the host, and a file of notes goes to other people. */
export function withoutSecrets(path: string): string {
  return WEB_URL.test(path) ? path.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//') : path;
}

export function pathOf({ path, name }: Pick<NotedClip, 'name' | 'path'>): string {
  return path ?? name;
}

function encodePath(path: string): string {
  const parts = path.replace(/\p{Cs}/gu, ' ').split(/^[a-z]:|^\\\\/i.test(path) ? /[\\/]/ : '/');
  return parts.map((part, i) => (i === 0 && /^[a-z]:$/i.test(part) ? part : encodeURIComponent(part))).join('/');
}

/** A relative path stays relative, unless a `host` is given. */
export function urlOf(clip: NotedClip, host?: string): string {
  const path = pathOf(clip);
  if (WEB_URL.test(path)) return path;
  const encoded = encodePath(path);
  // A Windows share names its own host.
  if (encoded.startsWith('//')) return `file:${encoded}`;
  return ABSOLUTE.test(path) || host ? `file://${host ?? ''}/${encoded.replace(/^\//, '')}` : encoded;
}

export function pathFromUrl(url: string): string {
  return decodeName(withoutSecrets(url).replace(/^file:(\/\/(localhost)?)?/i, ''));
}

/** The parts of a path from its end, in one spelling. File systems differ in case and in how they store accents. */
export function partsFromEnd(path: string): string[] {
  return path.normalize('NFKC').trim().toLowerCase().split(/[\\/]/).filter(Boolean).reverse();
}
