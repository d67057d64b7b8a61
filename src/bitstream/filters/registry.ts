// Filters by name, and chains of them.
import type { Packet } from '../packet.js';
import { apvMetadata } from './apv-metadata.js';
import { parseChain, type FilterCall } from './chain-syntax.js';
import { cropTiles } from './crop-tiles.js';
import type { FilterContext, FilterDefinition, FilterOption, PacketFilter } from './filter.js';
import { filterUnits } from './filter-units.js';
import { hdrMetadata } from './hdr-metadata.js';
import { normalize } from './normalize.js';
import { traceHeaders } from './trace-headers.js';

const passOn: FilterDefinition = { name: 'null', description: 'Passes packets on', create: () => (packet) => packet };
const filters: Map<string, FilterDefinition> = new Map(
  [passOn, apvMetadata, filterUnits, traceHeaders, hdrMetadata, normalize, cropTiles].map((filter) => [
    filter.name,
    filter,
  ]),
);

/** Filters that run one after another. */
export interface FilterChain {
  /** The filtered packet, or undefined if a filter dropped it. The argument stays unchanged. */
  apply(packet: Packet): Packet | undefined;
  /** Filters a stream of packets, such as `media.packets()`. */
  stream(packets: AsyncIterable<Packet> | Iterable<Packet>): AsyncGenerator<Packet>;
}

/** Every filter, with its options. */
export function listFilters(): FilterDefinition[] {
  return [...filters.values()];
}

/** Adds a filter of your own. Returns a function that removes it again. */
export function registerFilter(filter: FilterDefinition): () => void {
  if (typeof filter?.name !== 'string' || !/^[\w-]+$/.test(filter.name))
    throw new TypeError('`name` must be letters, digits, _ and -.');
  if (typeof filter.create !== 'function') throw new TypeError('`create` must be a function.');
  if (filters.has(filter.name)) throw new TypeError(`There is already a filter named ${filter.name}.`);
  filters.set(filter.name, filter);
  return () => void (filters.get(filter.name) === filter && filters.delete(filter.name));
}

function checkValue(label: string, { min, max, choices }: FilterOption, text: string): number | string {
  if (choices && !choices.includes(text))
    throw new TypeError(`${label} cannot be "${text}". It takes: ${choices.join(', ')}.`);
  if (min === undefined && max === undefined) return text;
  const value = text === '' ? NaN : Number(text);
  const low = min ?? -Infinity;
  const high = max ?? Infinity;
  if (Number.isInteger(value) && value >= low && value <= high) return value;
  throw new TypeError(`${label} cannot be "${text}". It takes a whole number from ${low} to ${high}.`);
}

function instantiate(call: FilterCall, context: FilterContext): PacketFilter {
  const filter = filters.get(call.name);
  if (!filter)
    throw new TypeError(`There is no filter "${call.name}". The filters are: ${[...filters.keys()].join(', ')}.`);
  const names = Object.keys(filter.options ?? {});
  const values = call.options.map((option, position) => {
    const name = option.name ?? (names.includes(option.value) ? undefined : names[position]) ?? option.value;
    if (!names.includes(name)) {
      throw new TypeError(
        `${filter.name} has no option "${name}". ${names.length ? `Its options are: ${names.join(', ')}` : 'It takes none'}.`,
      );
    }
    if (option.name === undefined && name === option.value)
      throw new TypeError(`${filter.name}: ${name} needs a value, as in ${name}=1.`);
    return [name, checkValue(`${filter.name}: ${name}`, filter.options![name], option.value)] as const;
  });
  return filter.create(Object.fromEntries(values), context);
}

/**
 * Builds a chain from FFmpeg's `-bsf` syntax, such as `apv_metadata=color_primaries=9:matrix_coefficients=9,apv_normalize`.
 * An unknown name or option, or a value out of range, is a TypeError that lists the valid ones.
 */
export function createFilterChain(filters: string, context: FilterContext = {}): FilterChain {
  if (typeof filters !== 'string') throw new TypeError('`filters` must be a string.');
  const steps = parseChain(filters).map((call) => instantiate(call, context));
  const apply = (packet: Packet): Packet | undefined =>
    steps.reduce<Packet | undefined>((current, step) => current && step(current), packet);
  return {
    apply,
    async *stream(packets: AsyncIterable<Packet> | Iterable<Packet>): AsyncGenerator<Packet> {
      for await (const packet of packets) {
        const filtered = apply(packet);
        if (filtered) yield filtered;
      }
    },
  };
}
