// Checks that the boxes inside a movie box or a fragment fill their parents, and that none is missing.
import { fourcc, uint16, uint32 } from '../../bitstream/bytes.js';
import { type Box, findBox, FULL_BOX, PADDING, readBoxHeader } from '../mp4/boxes.js';
import { BOX_TYPE } from '../mp4/load-box.js';
import { VISUAL_FIELDS_SIZE } from '../mp4/visual-entry.js';

const MAX_DEPTH: number = 12;
/** The size of a sound entry's fields in QuickTime's versions 0, 1 and 2. */
const SOUND_FIELDS_SIZES: readonly number[] = [28, 44, 64];

/** The boxes that hold nothing but boxes, each with the children that it must have. */
const REQUIRED_CHILDREN: ReadonlyMap<string, readonly string[]> = new Map([
  ['moov', ['mvhd', 'trak']],
  ['trak', ['tkhd', 'mdia']],
  ['mdia', ['mdhd', 'hdlr', 'minf']],
  ['minf', ['stbl']],
  ['stbl', ['stsd']],
  ['mvex', ['trex']],
  ['moof', ['mfhd']],
  ['traf', ['tfhd']],
  ...['edts', 'tref', 'dinf', 'udta', 'meta', 'ilst', 'keys', 'stsd', 'sv3d', 'proj'].map(
    (type): [string, string[]] => [type, []],
  ),
]);

/** The boxes that exist in versions 0 and 1, with different layouts. */
const VERSIONED: readonly string[] = ['mvhd', 'tkhd', 'mdhd', 'elst', 'mehd', 'tfdt', 'trun', 'stsd', 'ctts'];

function childrenStart(type: string, body: Uint8Array): number {
  // The meta box is a full box in ISO's format, and a plain one in QuickTime's.
  if (type === 'meta') return uint32(body, 0) === 0 ? FULL_BOX : 0;
  return type === 'stsd' || type === 'keys' ? FULL_BOX + 4 : 0;
}

/** Gives the boxes that fill `bytes`, or undefined if they do not. QuickTime may end a list with a few zeros. */
function tile(bytes: Uint8Array, hasNames: boolean): Pick<Box, 'type' | 'body'>[] | undefined {
  const boxes: Pick<Box, 'type' | 'body'>[] = [];
  for (let at = 0; at < bytes.length;) {
    const left = bytes.length - at;
    if (left <= 8 && uint32(bytes, at) % 8 === 0 && uint32(bytes, at) <= left && uint32(bytes, at + 4) === 0) break;
    const header = readBoxHeader(bytes, at);
    if (!header || header.size > left || (hasNames && !BOX_TYPE.test(header.type))) return undefined;
    if (!PADDING.includes(header.type))
      boxes.push({ type: header.type, body: bytes.subarray(at + header.headerSize, at + header.size) });
    at += header.size;
  }
  return boxes;
}

/** Says what is wrong inside a box, if anything is. */
export function faultInBox({ type, body }: Pick<Box, 'type' | 'body'>, depth: number = 0): string | undefined {
  if (VERSIONED.includes(type) && body[0] > 1) return `The ${type} box has an unknown version.`;
  if (type === 'mvhd' && !((uint32(body, body[0] ? 20 : 12) | 0) > 0)) return 'The movie has no valid timescale.';
  if (type === 'elst' && uint32(body, FULL_BOX) < Math.floor((body.length - 8) / (body[0] ? 20 : 12)))
    return 'An edit list holds more edits than it states.';
  const required = REQUIRED_CHILDREN.get(type);
  if (!required || depth > MAX_DEPTH) return undefined;
  // Items are named by number, and some of QuickTime's sample entries by a Windows code.
  const children = tile(body.subarray(childrenStart(type, body)), type !== 'ilst' && type !== 'stsd');
  if (!children) return `The contents of the ${type} box do not add up to its size.`;
  if ((type === 'stsd' || type === 'keys') && uint32(body, FULL_BOX) !== children.length)
    return `The ${type} box does not hold the number of entries that it states.`;
  if (type === 'ilst' && children.some((item) => !tile(item.body, true)?.length)) return 'A tag cannot be read.';
  const needed = children.some((child) => child.type === 'keys') ? ['ilst'] : required;
  const missing = needed.find((wanted) => !children.some((child) => child.type === wanted));
  if (missing) return `The ${type} box lacks its ${missing} box.`;
  for (const child of children) {
    if (child.type !== 'trak' && fourcc(child.body, 4) === 'tkhd') return 'The box of a track has lost its name.';
    const fault = faultInBox(child, depth + 1);
    if (fault) return fault;
  }
  return undefined;
}

/** Says what is wrong with the sample entries of a video or audio track, if anything is. */
export function faultInEntries(
  type: 'video' | 'audio',
  entries: readonly Box[],
  sampleBoxes: Box[],
): string | undefined {
  const isQuickTime = findBox(sampleBoxes, 'stsd')!.body[0] === 0;
  for (const { body } of entries) {
    const fields = type === 'video' ? VISUAL_FIELDS_SIZE : SOUND_FIELDS_SIZES[isQuickTime ? uint16(body, 8) : 0];
    // The field is the size of a picture, or the sample rate of audio.
    const isErased = uint32(body, 24) === 0xffffffff || (type === 'video' && uint32(body, 24) === 0);
    if (!(body.length >= fields) || isErased || !tile(body.subarray(fields), true))
      return 'Its format description cannot be read.';
  }
  return undefined;
}
