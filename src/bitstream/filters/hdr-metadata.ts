import { FRAME_UNIT_TYPES, METADATA_UNIT, type Unit } from '../access-unit.js';
import { listFrames } from '../information.js';
import {
  hasBoxUnits,
  readContentLight,
  readMasteringDisplay,
  writeContentLight,
  writeMasteringDisplay,
  type ContentLight,
  type MasteringDisplay,
} from '../metadata/mastering.js';
import { CLL_PAYLOAD, MDCV_PAYLOAD, payloadsOf, writeMetadata, type Payload } from '../metadata/metadata.js';
import type { Packet } from '../packet.js';
import { editPayloads, editUnits } from './edit.js';
import type { FilterDefinition, FilterValues } from './filter.js';

/** The notation of x265 and FFmpeg: x and y in 1/50000, light in 1/10000 nit. */
function parseMasterDisplay(text: string): MasteringDisplay {
  const pairs = Object.fromEntries(
    [...text.matchAll(/(G|B|R|WP|L)\((\d+)[,| ]\s*(\d+)\)/g)].map(([, key, a, b]) => [key, [Number(a), Number(b)]]),
  );
  const points = ['R', 'G', 'B', 'WP'].map((key) => pairs[key] ?? [NaN]);
  const [max, min] = pairs.L ?? [];
  if (!points.flat().every((value) => value <= 50000) || !(min < max && max <= 1e8)) {
    throw new TypeError(
      'hdr_metadata: master_display must read G(x,y)B(x,y)R(x,y)WP(x,y)L(max,min), with x and y from 0 to 50000, and min < max <= 100000000.',
    );
  }
  const [red, green, blue, white] = points.map(([x, y]) => ({ x: x / 50000, y: y / 50000 }));
  return { red, green, blue, white, maxLuminance: max / 10000, minLuminance: min / 10000 };
}

function repair(payload: Payload): Payload {
  const { type, data } = payload;
  if (type !== MDCV_PAYLOAD || data.length < 24 || !hasBoxUnits(data)) return payload;
  return { type, data: writeMasteringDisplay(readMasteringDisplay(data, 'payload'), 'payload') };
}

/** Into the group's first metadata unit, or into a new one. */
function addPayloads(units: Unit[], groupId: number, added: Payload[]): Unit[] {
  const home = units.find((unit) => unit.type === METADATA_UNIT && unit.reserved === 0 && unit.groupId === groupId);
  if (home) return editPayloads(units, (payloads, unit) => (unit === home ? [...added, ...payloads] : payloads));
  return [
    ...units,
    { type: METADATA_UNIT, groupId, reserved: 0, body: writeMetadata({ payloads: added, filler: new Uint8Array(0) }) },
  ];
}

function filter(
  packet: Packet,
  options: FilterValues,
  display: MasteringDisplay | undefined,
  removed: number[],
): Packet {
  const sideData = { ...packet.sideData };
  if (removed.includes(MDCV_PAYLOAD) || display) sideData.masteringDisplay = display;
  if (removed.includes(CLL_PAYLOAD)) sideData.contentLight = undefined;
  const edited = editUnits(packet, (units) => {
    const groupId = listFrames(units).find(({ type }) => type === FRAME_UNIT_TYPES.primary)?.groupId ?? 1;
    const added: Payload[] = display ? [{ type: MDCV_PAYLOAD, data: writeMasteringDisplay(display, 'payload') }] : [];
    if (options.max_cll !== undefined || options.max_fall !== undefined) {
      const own = payloadsOf({ signed: true, units }, groupId).find(
        ({ type, data }) => type === CLL_PAYLOAD && data.length >= 4,
      );
      const old = own ? readContentLight(own.data) : sideData.contentLight;
      const light: ContentLight = {
        maxCLL: Number(options.max_cll ?? old?.maxCLL ?? 0),
        maxFALL: Number(options.max_fall ?? old?.maxFALL ?? 0),
      };
      added.push({ type: CLL_PAYLOAD, data: writeContentLight((sideData.contentLight = light)) });
    }
    const gone = [...removed, ...added.map(({ type }) => type)];
    const rest = editPayloads(units, (payloads) => payloads.filter(({ type }) => !gone.includes(type)).map(repair));
    return added.length > 0 ? addPayloads(rest, groupId, added) : rest;
  });
  return { ...edited, sideData };
}

export const hdrMetadata: FilterDefinition = {
  name: 'hdr_metadata',
  description: 'Sets or removes MDCV and CLL. It always repairs MDCV that is written in the units of the mdcv box',
  options: {
    master_display: {
      description: 'G(x,y)B(x,y)R(x,y)WP(x,y)L(max,min), with x and y in 1/50000 and light in 1/10000 nit',
    },
    max_cll: { description: 'MaxCLL, in nits', min: 0, max: 65535 },
    max_fall: { description: 'MaxFALL, in nits', min: 0, max: 65535 },
    remove: { description: 'What to remove', choices: ['mdcv', 'cll', 'all'] },
  },
  create(options) {
    const display =
      options.master_display === undefined ? undefined : parseMasterDisplay(String(options.master_display));
    const removed =
      { mdcv: [MDCV_PAYLOAD], cll: [CLL_PAYLOAD], all: [MDCV_PAYLOAD, CLL_PAYLOAD] }[String(options.remove)] ?? [];
    return (packet) => filter(packet, options, display, removed);
  },
};
