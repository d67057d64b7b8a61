import type { Tag } from '../container.js';
import type { Packet } from '../../bitstream/packet.js';
import type { OpenMedia } from '../media.js';
import type { Output } from './output.js';

/** What a writer is given. */
export interface Job {
  media: OpenMedia;
  output: Output;
  from: number;
  /** Infinity for a live stream. */
  to: number;
  /** Filters may change the packets' sizes. */
  filtered: boolean;
  /** Those that the file is to have. */
  tags: Tag[];
  /** Reports something that the file cannot carry. */
  report(message: string): void;
}

export interface Writer {
  add(packet: Packet): Promise<void>;
  finish(): Promise<void>;
}
