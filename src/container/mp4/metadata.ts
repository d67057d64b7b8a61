// Tags: QuickTime's user data and keyed metadata, iTunes' item list, and 3GPP's location.

import { fourcc, hex, uint16, uint32, utf8, viewOf } from '../../bitstream/bytes.js';
import { legacyHookDecode } from '@exodus/bytes/encoding-browser.js';
import type { Tag, Track } from '../container.js';
import { isTechnical, MAX_TAG_BYTES, MAX_TAGS, SAMSUNG_LOG_KEY } from '../tags.js';
import { allBoxes, type Box, findBox, FULL_BOX, parseBoxes, versioned } from './boxes.js';

const ATOM_NAMES: Readonly<Record<string, string>> = {
  '©mak': 'make',
  manu: 'make',
  '©mod': 'model',
  modl: 'model',
  '©day': 'date',
  '©xyz': 'location',
  '©nam': 'title',
  '©ART': 'artist',
  '©aut': 'author',
  '©cmt': 'comment',
  '©inf': 'comment',
  '©des': 'description',
  desc: 'description',
  '©cpy': 'copyright',
  cprt: 'copyright',
  '©too': 'encoder',
  '©swr': 'encoder',
  '©alb': 'album',
  '©gen': 'genre',
  '©dir': 'director',
  '©prd': 'producer',
  reel: 'reel',
  titl: 'title',
  auth: 'author',
  dscp: 'description',
  perf: 'artist',
};
/** From 1904 to 1970. */
export const EPOCH_SECONDS: number = 2082844800;

const textOf = (bytes: Uint8Array): string => utf8(bytes.subarray(0, MAX_TAG_BYTES));

/** By QuickTime's well-known types. Pictures and other data are no text. */
function valueOf(item: Box): string | undefined {
  const data = findBox(parseBoxes(item.body), 'data')?.body;
  if (!data) return undefined;
  const type = uint32(data, 0);
  const bytes = data.subarray(8, 8 + MAX_TAG_BYTES);
  if (type === 1) return textOf(bytes);
  if (type === 2) return new TextDecoder('utf-16be').decode(bytes);
  if (type === 23 && bytes.length === 4) return String(Number(viewOf(bytes).getFloat32(0).toPrecision(7)));
  if (type === 24 && bytes.length === 8) return String(viewOf(bytes).getFloat64(0));
  const signed = [21, 65, 66, 67, 74].includes(type);
  const unsigned = [22, 75, 76, 77, 78].includes(type);
  if (!(signed || unsigned) || bytes.length < 1 || bytes.length > 8) return undefined;
  const value = BigInt(`0x${hex(bytes)}`);
  return String(signed ? BigInt.asIntN(8 * bytes.length, value) : value);
}

function readMeta({ body }: Box): Tag[] {
  // ISO's is a full box, and QuickTime's is not.
  const boxes = parseBoxes(body.subarray(uint32(body, 0) === 0 ? FULL_BOX : 0));
  const childrenOf = (type: string, at: number): Box[] =>
    parseBoxes(findBox(boxes, type)?.body.subarray(at) ?? body.subarray(0, 0)).slice(0, MAX_TAGS);
  const keys = childrenOf('keys', 8).map((key) => textOf(key.body));
  const items = childrenOf('ilst', 0);
  const tags = items.flatMap((item) => {
    const freeform = item.type === '----' ? findBox(parseBoxes(item.body), 'name') : undefined;
    const key =
      keys[uint32(item.bytes, 4) - 1] ??
      (freeform ? textOf(freeform.body.subarray(FULL_BOX)) : (ATOM_NAMES[item.type] ?? item.type));
    const value = valueOf(item);
    const data = findBox(parseBoxes(item.body), 'data')?.body;
    return data ? { key, value: value ?? '', stored: { data, isText: value !== undefined } } : [];
  });
  // That key counts whatever its value.
  const unread = keys.includes(SAMSUNG_LOG_KEY) && !tags.some(({ key }) => key === SAMSUNG_LOG_KEY);
  return unread ? [...tags, { key: SAMSUNG_LOG_KEY, value: '' }] : tags;
}

function readLocation(body: Uint8Array): Tag {
  const at = body.indexOf(0, 6) + 2;
  const [longitude, latitude] = [at, at + 4].map((field) => (uint32(body, field) | 0) / 65536);
  const degrees = (value: number, width: number): string =>
    (value < 0 ? '-' : '+') + Math.abs(value).toFixed(4).padStart(width, '0');
  return { key: 'location', value: `${degrees(latitude, 7)}${degrees(longitude, 8)}/` };
}

/** Whether an atom of the user data is read as tags. */
export function isTagAtom(type: string): boolean {
  return type.startsWith('©') || Object.hasOwn(ATOM_NAMES, type) || type === 'meta' || type === 'loci';
}

/** The boxes inside Samsung's own box of user data. */
export function samsungBoxes({ body }: Box): Box[] {
  return parseBoxes(body.subarray(FULL_BOX));
}

function readAtom(atom: Box): Tag[] {
  const { type, body, bytes } = atom;
  if (type === 'meta') return readMeta(atom);
  if (type === 'loci') return [{ ...readLocation(body), stored: { atom: bytes } }];
  const model = type === 'smta' && findBox(samsungBoxes(atom), 'mdln');
  // An export copies that box by itself.
  if (model) return [{ key: 'model', value: textOf(model.body), stored: { atom: new Uint8Array(0) } }];
  if (!isTagAtom(type)) return [];
  // A length and a language; or 3GPP's version, flags and language; or an item's data box.
  const text = type.startsWith('©')
    ? body.subarray(4, 4 + uint16(body, 0))
    : body.subarray(uint32(body, 0) === 0 ? 6 : 0);
  const value =
    fourcc(body, 4) === 'data' ? valueOf(atom) : legacyHookDecode(text.subarray(0, MAX_TAG_BYTES)).replace(/\0.*/s, '');
  return value ? [{ key: ATOM_NAMES[type] ?? type, value, stored: { atom: bytes } }] : [];
}

/** Of the movie, and then of its video track. */
export function readTags(moov: Box, trak: Box): Tag[] {
  const atoms = [moov, trak].flatMap(({ children }) => [
    ...allBoxes(children, 'meta'),
    ...(findBox(children, 'udta')?.children ?? []),
  ]);
  const tags: Tag[] = [];
  for (const atom of atoms) if (tags.length < MAX_TAGS) tags.push(...readAtom(atom));
  const created = new Date(1000 * (versioned(findBox(moov.children, 'mvhd')!, 4, 4) - EPOCH_SECONDS));
  if (created.getTime() > 0 && !tags.some(({ key }) => key === 'creation_time'))
    tags.push({ key: 'creation_time', value: created.toISOString() });
  return tags.filter((tag) => !isTechnical(tag));
}

/** Muxers put their own name where a track has none. */
const STOCK_HANDLER: RegExp =
  /handle|core media|apple \w+ media|gopro|sound media|gpac|l-smash|bento|iso media|mainconcept|^\W*(sound|audio|soun|video|vide)?\W*$/i;

export function handlerNameOf(trak: Box): string {
  const name = findBox(trak.children, 'mdia', 'hdlr')?.body.subarray(24) ?? new Uint8Array(0);
  // QuickTime puts the length before it.
  return textOf(name[0] === name.length - 1 ? name.subarray(1) : name);
}

export function labelOf(trak: Box): string | undefined {
  const name = findBox(trak.children, 'udta', 'name');
  if (name) return textOf(name.body);
  const title = findBox(trak.children, 'udta')
    ?.children.slice(0, MAX_TAGS)
    .flatMap(readAtom)
    .find(({ key }) => key === 'title');
  const handlerName = handlerNameOf(trak);
  return title?.value ?? (STOCK_HANDLER.test(handlerName) ? undefined : handlerName);
}

/** QuickTime's numbers for the first of its languages. */
const MACINTOSH_LANGUAGES: readonly string[] =
  'eng fra deu ita nld swe spa dan por nor heb jpn ara fin ell isl mlt tur hrv zho urd hin tha kor lit pol hun est lav sme fao fas rus zho'.split(
    ' ',
  );

export function readLanguage(trak: Box, mdhd: Box): Track['language'] {
  const packed = uint16(mdhd.body, mdhd.body[0] === 1 ? 32 : 20);
  const letters = String.fromCharCode(...[10, 5, 0].map((shift) => 0x60 + ((packed >> shift) & 31)));
  const extended = findBox(trak.children, 'mdia', 'elng');
  return {
    code: packed < 0x400 ? MACINTOSH_LANGUAGES[packed] : letters,
    tag: extended && textOf(extended.body.subarray(FULL_BOX)),
  };
}
