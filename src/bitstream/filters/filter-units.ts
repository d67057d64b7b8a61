import { parseAccessUnit, writeAccessUnit } from '../access-unit.js';
import { listFrames, refreshInformation } from '../information.js';
import type { FilterDefinition } from './filter.js';

function parseTypes(name: string, text: string): (type: number) => boolean {
  const ranges = text.split('|').map((part) => {
    const [first, last = first] = part
      .split('-')
      .map((number) => (/^\s*(\d+|0x[\da-f]+)\s*$/i.test(number) ? Number(number) : NaN));
    if (part.split('-').length <= 2 && first <= last && last <= 255) return [first, last];
    throw new TypeError(
      `filter_units: ${name} takes unit types from 0 to 255, such as 1|25-27, and "${part}" is none.`,
    );
  });
  return (type) => ranges.some(([first, last]) => type >= first && type <= last);
}

export const filterUnits: FilterDefinition = {
  name: 'filter_units',
  description: 'Keeps or removes units by their type',
  options: {
    pass_types: { description: 'The types to keep, such as 1|65-66' },
    remove_types: { description: 'The types to remove' },
  },
  create({ pass_types: pass, remove_types: remove }) {
    if (pass !== undefined && remove !== undefined)
      throw new TypeError('filter_units takes pass_types or remove_types, not both.');
    if (pass === undefined && remove === undefined) return (packet) => packet;
    const listed = parseTypes(pass === undefined ? 'remove_types' : 'pass_types', String(pass ?? remove));
    return (packet) => {
      const { signed, units } = parseAccessUnit(packet.data);
      const kept = units.filter(({ type }) => listed(type) === (pass !== undefined));
      if (kept.length === 0) return undefined;
      const sameFrames = listFrames(kept).length === listFrames(units).length;
      return { ...packet, data: writeAccessUnit({ signed, units: sameFrames ? kept : refreshInformation(kept) }) };
    };
  },
};
