import type { Packet } from '../packet.js';

/** One option of a filter. */
export interface FilterOption {
  /** What the option means. */
  description: string;
  /** With `min` or `max`, the value must be a whole number in that range. Otherwise it is text. */
  min?: number;
  /** The largest valid number. */
  max?: number;
  /** The only texts that are valid. */
  choices?: readonly string[];
}

/** The options that were given, checked against their definitions. */
export type FilterValues = Readonly<Record<string, number | string | undefined>>;

/** Gives the filtered packet, or undefined to drop it. It must leave its argument and that one's bytes unchanged. */
export type PacketFilter = (packet: Packet) => Packet | undefined;

/** One header field, as `trace_headers` reports it. */
export interface TracedField {
  /** The packet's index. */
  frame: number;
  /** The units and structures around the field, outermost first. */
  path: string[];
  /** The field's name in RFC 9924. */
  name: string;
  /** The field's value. */
  value: number | string;
  /** From the start of the access unit. */
  bit: number;
}

/** What filters are given beside their options. */
export interface FilterContext {
  /** Receives what `trace_headers` finds. By default it goes to the console. */
  onTrace?(field: TracedField): void;
}

/** A bitstream filter: packets in, packets out, with no decoding. */
export interface FilterDefinition {
  /** The filter's name in a chain. */
  name: string;
  /** What the filter does, for `listFilters`. */
  description: string;
  /** The options that it takes, by their names. */
  options?: Readonly<Record<string, FilterOption>>;
  /** Throws a TypeError for options that do not go together. */
  create(options: FilterValues, context: FilterContext): PacketFilter;
}
