// What a file says of the clip in words: the camera, the date, the reel.

import { UNSPECIFIED } from '../bitstream/metadata/side-data.js';
import type { Tag, Track } from './container.js';

export const SAMSUNG_LOG_KEY: string = 'com.samsung.android.logvideo';
export const MAX_TAGS: number = 1024;
export const MAX_TAG_BYTES: number = 2 ** 16;

/** By the last part of a key, in lower case and without separators. */
const COMMON_NAMES: readonly [string, RegExp][] = [
  ['make', /^(make|manufacturer)$/],
  ['model', /^(model|modelname|cameramodel|cameratype)$/],
  ['date', /^(date|creationdate|daterecorded)$/],
  ['date', /^creationtime$/],
  ['reel', /^(reel|reelname|reelnumber)$/],
  ['lens', /^(lens|lensmodel|lenstype)$/],
  ['location', /^(location|iso6709|recordinglocation)$/],
];

/** These tags describe the bytes of this very file, or are read as more than text. */
const TECHNICAL: RegExp =
  /^(duration|bps|number_of_\w+|_statistics_\w+|handler_name|vendor_id|major_brand|minor_version|compatible_brands|timecode)$/i;

export function isTechnical({ key }: Tag): boolean {
  return TECHNICAL.test(key);
}

export function namesLocation(name: string): boolean {
  return /location|iso6709|gps|latitude|longitude|altitude|coordinates|(^|\W)(xyz|geo)/i.test(name);
}

/** Coordinates as drones and dash cameras write them into text: by name, as an NMEA sentence, or by ISO 6709. */
const COORDINATES: RegExp =
  /(gps|\blat|\blon|\blng|latitude|longt?itude)\w{0,12}[^a-z\d]{1,6}[NSEW]?\W?\d+[.,°]\d|\$G[A-Z](RMC|GGA|GLL|GNS)|[+-]\d{2,6}\.\d+[+-]\d{2,7}\.\d+|\d[.°]\d+\W{0,2}[NS]\b\W{0,3}\d+[.°]\d+\W{0,2}[EW]\b|\b[NS]\W?\d+\.\d+\W{1,3}[EW]\W?\d+\.\d/i;

export function holdsCoordinates(text: string): boolean {
  return COORDINATES.test(text);
}

export function tellsLocation({ key, value }: Tag): boolean {
  return namesLocation(key) || holdsCoordinates(value);
}

/** Pictures and other data, which `Media.tags` leaves out. */
export function isBinary({ key, stored }: Tag): boolean {
  return !!stored && 'data' in stored && !stored.isText && key !== SAMSUNG_LOG_KEY;
}

/** The well-known tags get a common name, and the others keep their keys. */
export function tagsByName(all: readonly Tag[]): Record<string, string> {
  const tags = all.filter((tag) => !isBinary(tag));
  const named = new Map<string, string>();
  const others = new Set(tags);
  const plain = ({ key }: Tag): string => key.toLowerCase().replace(/^.*\.|[-_ ]/g, '');
  for (const [name, pattern] of COMMON_NAMES) {
    const tag = named.has(name) ? undefined : tags.find((candidate) => pattern.test(plain(candidate)));
    if (tag && others.delete(tag)) named.set(name, tag.value);
  }
  for (const { key, value } of others) if (!named.has(key)) named.set(key, value);
  return Object.fromEntries(named);
}

/** Samsung's cameras mark log footage by a tag. A transfer that is stated wins, as the clip has been graded since. */
export function applyLogTag({ video, entries = [video!] }: Track, tags: readonly Tag[]): void {
  if (!tags.some(({ key }) => key.toLowerCase() === SAMSUNG_LOG_KEY)) return;
  for (const { sideData } of entries)
    if ((sideData.color?.transfer ?? UNSPECIFIED) === UNSPECIFIED) sideData.logCurve = 'samsung-log';
}
