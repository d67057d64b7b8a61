// The ITU-T T.35 messages that are known from the start.
import { ApvError } from '../../base/error.js';
import { BitReader } from '../bit-reader.js';
import { ascii, hex } from '../bytes.js';
import { FILM_GRAIN_PREFIX } from './film-grain.js';
import { HDR10_PLUS_PREFIX, readHdr10Plus } from './hdr10-plus.js';

/** A kind of ITU-T T.35 message. */
export interface T35Message {
  /** The name that payloads of this kind get. */
  name: string;
  /** The bytes that start the message: country, provider and oriented code. */
  prefix: ArrayLike<number>;
  /** Turns the bytes after the prefix into fields that JSON can hold. If it throws, the message is marked malformed. */
  parse?(body: Uint8Array): object;
}

type Fields = Record<string, unknown>;

const ACTIVE_FORMATS: Readonly<Record<number, string>> = {
  8: 'whole frame',
  9: '4:3',
  10: '16:9',
  11: '14:9',
  13: '4:3 protecting 14:9',
  14: '16:9 protecting 14:9',
  15: '16:9 protecting 4:3',
};
const CAPTION_KINDS: readonly string[] = ['CEA-608 field 1', 'CEA-608 field 2', 'CEA-708 data', 'CEA-708 packet start'];

function readGrainSet(reader: BitReader): Fields {
  const start = reader.position;
  const size = reader.read(reader.flag() ? 2 : 8);
  const set: Fields = { size, slot: reader.read(3), apply: reader.flag() };
  if (set.apply) Object.assign(set, { seed: reader.read(16), update: reader.flag() });
  if (set.update) {
    const unit = 2 ** reader.read(4);
    Object.assign(set, { width: reader.read(12) * unit, height: reader.read(12) * unit, lumaOnly: reader.flag() });
  }
  const rest = start + size * 8 - reader.position;
  if (rest < 0 || rest > reader.bitsLeft)
    throw new ApvError('corrupt', `A film grain set has the wrong size, ${size} bytes.`);
  reader.position += rest;
  return set;
}

function readFilmGrain(body: Uint8Array): Fields {
  const reader = new BitReader(body, 'film grain message');
  if (!reader.flag()) return { enabled: false };
  reader.read(4);
  return { enabled: true, sets: Array.from({ length: reader.read(3) + 1 }, () => readGrainSet(reader)) };
}

function readCaptions(body: Uint8Array): Fields {
  const reader = new BitReader(body, 'caption message');
  const flags = reader.read(8);
  reader.read(8);
  const triples = Array.from({ length: flags & 0x1f }, (): Fields => {
    const kind = reader.read(8);
    return {
      valid: !!(kind & 4),
      type: CAPTION_KINDS[kind & 3],
      data: hex(Uint8Array.of(reader.read(8), reader.read(8))),
    };
  });
  return { process: !!(flags & 0x40), count: triples.length, triples };
}

function readActiveFormat(body: Uint8Array): Fields {
  const reader = new BitReader(body, 'active format message');
  if (!(reader.read(8) & 0x40)) return { present: false };
  const activeFormat = reader.read(8) & 15;
  return { present: true, activeFormat, meaning: ACTIVE_FORMATS[activeFormat] ?? 'reserved' };
}

function readAdaptiveToneMap(body: Uint8Array): Fields {
  const reader = new BitReader(body, 'ST 2094-50 message');
  const fields: Fields = { version: reader.read(3), minimumVersion: reader.read(3) };
  reader.read(2);
  const customWhite = reader.flag();
  const toneMap = reader.flag();
  reader.read(6);
  Object.assign(fields, { referenceWhite: customWhite ? reader.read(16) / 5 : 203, toneMap });
  if (toneMap) Object.assign(fields, { baselineHeadroom: reader.read(16) / 10000, defaultCurve: reader.flag() });
  if (!toneMap || fields.defaultCurve) return fields;
  return {
    ...fields,
    alternateCount: reader.read(3),
    primaries: ['BT.709', 'P3', 'BT.2020', 'custom'][reader.read(2)],
    sharedMix: reader.flag(),
    sharedCurve: reader.flag(),
  };
}

export const BUILT_IN_MESSAGES: readonly T35Message[] = [
  { name: 'HDR10+ (ST 2094-40)', prefix: HDR10_PLUS_PREFIX, parse: readHdr10Plus },
  { name: 'AOM film grain (AFGS1)', prefix: FILM_GRAIN_PREFIX, parse: readFilmGrain },
  { name: 'A/53 captions', prefix: [0xb5, 0x00, 0x31, ...ascii('GA94'), 0x03], parse: readCaptions },
  { name: 'Active format (AFD)', prefix: [0xb5, 0x00, 0x31, ...ascii('DTG1')], parse: readActiveFormat },
  { name: 'Dolby Vision', prefix: [0xb5, 0x00, 0x3b, 0x00, 0x00, 0x08, 0x00] },
  { name: 'ST 2094-50', prefix: [0xb5, 0x00, 0x90, 0x00, 0x01], parse: readAdaptiveToneMap },
  { name: 'HDR Vivid', prefix: [0x26, 0x00, 0x04, 0x00, 0x05] },
  { name: 'LCEVC', prefix: [0xb4, 0x00, 0x50, 0x00] },
];
