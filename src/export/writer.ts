import type { Tag } from '../container/container.js';
import type { Packet } from '../bitstream/packet.js';
import type { OpenMedia } from '../container/media.js';
import type { Span } from '../base/spans.js';
import type { Output } from './output.js';

/** What a writer is given. */
export interface Job {
  media: OpenMedia;
  output: Output;
  from: number;
  /** Infinity for a live stream. */
  to: number;
  /** The frames are filtered or coded anew, so their sizes are not known in advance. */
  changesSizes?: boolean;
  /** The tags that the new file gets. */
  tags: Tag[];
  /** Metadata that may tell the location is written too. */
  keepLocation?: boolean;
  /** Reports something that the file cannot carry. */
  report(message: string): void;
}

export const LOCATION_LEFT_OUT: string = 'The location is left out.';

/** When the first frame starts and the last one ends, in the clip's seconds. */
export function secondsOf({ media, from, to }: Job): Span {
  return [media.timeOf(from), media.timeOf(to + 1)];
}

export interface Writer {
  add(packet: Packet): Promise<void>;
  finish(): Promise<void>;
}
