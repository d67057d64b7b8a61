import type { Packet } from '../packet.js';

/** One option of a filter. */
export interface FilterOption {
  description: string;
  /** With `min` or `max`, the value must be a whole number in that range. Otherwise it is text. */
  min?: number;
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
  name: string;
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
  name: string;
  description: string;
  options?: Readonly<Record<string, FilterOption>>;
  /** Throws a TypeError for options that do not go together. */
  create(options: FilterValues, context: FilterContext): PacketFilter;
}
