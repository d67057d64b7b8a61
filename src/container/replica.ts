// An open clip, again in a worker. It reads the frames by itself, and gets the index as the original finds it.
import { Changes } from '../abort.js';
import type { Container, Track } from './container.js';
import { OpenMedia } from './media.js';
import { SampleTable, type SampleRows } from './sample-table.js';
import type { ByteSource, SourceAddress } from './source/byte-source.js';

/** This and `IndexPart` can be posted to a worker. */
export interface MediaDescription
  extends Pick<Container, 'format' | 'untimed'>, Pick<Track, 'statedDuration' | 'video'> {
  address: SourceAddress;
  timescale: number;
}

export interface IndexPart extends SampleRows {
  done: boolean;
}

/** The source must be one that has an address. */
export function describeMedia({
  source,
  format,
  container,
  samples: { timescale },
  video,
}: OpenMedia): MediaDescription {
  const { untimed, video: track } = container;
  return { address: source.address!, format, untimed, timescale, statedDuration: track.statedDuration, video };
}

/** What follows the first `known` samples. The last of those comes again, as its successor may have corrected it. */
export function indexAfter({ samples, indexer }: OpenMedia, known: number): IndexPart {
  return { ...samples.rowsFrom(Math.max(0, known - 1)), done: indexer.done };
}

export class MediaReplica {
  readonly media: OpenMedia;
  readonly #parts: Changes = new Changes();
  #done: boolean = false;

  constructor({ format, untimed, timescale, statedDuration, video }: MediaDescription, source: ByteSource) {
    const samples = new SampleTable(timescale);
    const track: Track = { id: 0, type: 'video', codec: 'apv', enabled: true, samples, statedDuration, video };
    const container = { format, untimed, tracks: [track], video: track, scan: this.#scan(samples) };
    this.media = new OpenMedia(source, container, () => {});
  }

  extend(part: IndexPart): void {
    this.media.samples.setRows(part);
    this.#done = part.done;
    this.#parts.notify();
  }

  async *#scan(samples: SampleTable): AsyncGenerator<void> {
    for (let told = 0; !this.#done;) {
      if (told === samples.count) await this.#parts.next();
      told = samples.count;
      yield;
    }
  }
}
