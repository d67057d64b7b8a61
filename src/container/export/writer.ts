import type { Packet } from '../../bitstream/packet.js';
import type { OpenMedia } from '../media.js';
import type { Output } from './output.js';
import type { Survey } from './survey.js';

/** What a writer is given. */
export interface Job {
  media: OpenMedia;
  output: Output;
  /** Has seen every packet that the writer has been given. */
  survey: Survey;
  from: number;
  /** Infinity for a live stream. */
  to: number;
  /** Filters may change the packets' sizes. */
  filtered: boolean;
  /** Reports something that the file cannot carry. */
  report(message: string): void;
}

export interface Writer {
  add(packet: Packet): Promise<void>;
  finish(): Promise<void>;
}
