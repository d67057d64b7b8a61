// Takes the location out of the samples of a metadata track. Each format keeps it in a place of its own.
import { concat, fourcc, uint16, uint32, utf8 } from '../../bitstream/bytes.js';
import { findBox, parseBoxes } from '../../container/mp4/boxes.js';
import { handlerNameOf } from '../../container/mp4/metadata.js';
import type { MovieTrack } from '../../container/mp4/movie.js';
import { holdsCoordinates, namesLocation } from '../../container/tags.js';
import { u16 } from './box-writer.js';

/** Gives the sample itself if it holds no location, a shorter one without it, or undefined if nothing is left. */
export type Scrub = (sample: Uint8Array) => Uint8Array | undefined;

/** The sizes of the records of Google's Camera Motion Metadata, by type, without their header of four bytes. */
const CAMM_SIZES: readonly number[] = [12, 8, 12, 12, 12, 24, 56, 12];
const CAMM_GPS_TYPES: readonly number[] = [5, 6];
const GPMF_HEADER: number = 8;
const MAX_GPMF_DEPTH: number = 8;
/** The reserved bytes and the data reference that start every sample entry. */
const ENTRY_FIELDS: number = 8;
const MOTION_SENSOR: RegExp = /gyro|accel|\bimu\b|orientation/i;

function rebuilt(sample: Uint8Array, kept: Uint8Array[]): Uint8Array | undefined {
  const bytes = concat(kept);
  return bytes.length === sample.length ? sample : bytes.length > 0 ? bytes : undefined;
}

export function scrubText(sample: Uint8Array): Uint8Array | undefined {
  // Without its zeros, UTF-16 reads as the same letters and digits.
  return holdsCoordinates(utf8(sample.filter(Boolean))) ? undefined : sample;
}

function scrubCamm(sample: Uint8Array): Uint8Array | undefined {
  const kept: Uint8Array[] = [];
  for (let at = 0, end; at < sample.length; at = end) {
    const type = sample[at + 2] | (sample[at + 3] << 8);
    end = at + 4 + (CAMM_SIZES[type] ?? Infinity);
    if (!CAMM_GPS_TYPES.includes(type)) kept.push(sample.subarray(at, end));
  }
  return rebuilt(sample, kept);
}

/** GoPro's format nests keys, lengths and values. A stream with any GPS key is left out whole. */
function scrubGpmf(bytes: Uint8Array, depth: number = 0): Uint8Array | undefined {
  const kept: Uint8Array[] = [];
  for (let at = 0, end; at < bytes.length; at = end) {
    const size = bytes[at + 5] * uint16(bytes, at + 6);
    end = at + GPMF_HEADER + 4 * Math.ceil(size / 4);
    if (!(end <= bytes.length)) end = bytes.length;
    const item = bytes.subarray(at, end);
    const hasGps = /GPS[\dA-Z]/.test(utf8(item));
    const isNested = item[4] === 0 && fourcc(item, 0) !== 'STRM' && depth < MAX_GPMF_DEPTH;
    const inner = hasGps && isNested ? scrubGpmf(item.subarray(GPMF_HEADER), depth + 1) : undefined;
    // The size is a product, so a width of 4 gives room for whatever a width of 1 cannot count.
    const width = inner && inner.length > 0xffff ? 4 : 1;
    if (!hasGps) kept.push(item);
    else if (inner) kept.push(item.subarray(0, 5), Uint8Array.of(width), u16(inner.length / width), inner);
  }
  return rebuilt(bytes, kept);
}

/** In QuickTime's timed metadata, the sample entry names the keys, and each item of a sample is a box of one key. */
function mebxScrub({ entryBoxes }: MovieTrack): Scrub {
  const keys = entryBoxes.flatMap(({ body }) => {
    const table = findBox(parseBoxes(body.subarray(ENTRY_FIELDS)), 'keys')?.body ?? new Uint8Array(0);
    return parseBoxes(table);
  });
  const locationKeys = keys.filter(({ body }) => namesLocation(utf8(body))).map(({ bytes }) => uint32(bytes, 4));
  return (sample) => {
    const items = parseBoxes(sample).filter(
      ({ bytes, body }) => !locationKeys.includes(uint32(bytes, 4)) && scrubText(body),
    );
    return rebuilt(
      sample,
      items.map(({ bytes }) => bytes),
    );
  };
}

/** Undefined for a format in which the location cannot be told from the rest. */
export function scrubFor(track: MovieTrack): Scrub | undefined {
  if (track.codec === 'camm') return scrubCamm;
  if (track.codec === 'gpmd') return (sample) => scrubGpmf(sample);
  if (track.codec === 'mebx') return mebxScrub(track);
  // The other formats name their content by a MIME type or a namespace in the sample entry.
  const description = [...track.entryBoxes.map(({ body }) => utf8(body)), handlerNameOf(track.trak), track.label].join(
    ' ',
  );
  if (namesLocation(description)) return undefined;
  const isText = track.codec === 'metx' || /text\/|json|xml/.test(description);
  return isText || MOTION_SENSOR.test(description) ? scrubText : undefined;
}
