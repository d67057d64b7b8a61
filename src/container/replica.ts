// An open clip, again in a worker. It gets the index as the original finds it.
import { Changes } from '../base/abort.js';
import type { Packet } from '../bitstream/packet.js';
import type { Container, Track, Warn } from './container.js';
import { type Media, OpenMedia } from './media.js';
import { type SampleRows, SampleTable } from './sample-table.js';
import { openBlob } from '../source/local.js';

/** This and `IndexPart` can be posted to a worker. */
export interface MediaDescription
  extends
    Pick<Container, 'format' | 'untimed'>,
    Pick<Track, 'statedDuration' | 'video' | 'entries' | 'strippedHeader'> {
  /** Without it, the packets come from the original. */
  blob?: Blob;
  timescale: number;
}

export interface IndexPart extends SampleRows {
  done: boolean;
}

export function describeMedia({
  source,
  format,
  container,
  samples: { timescale },
  video,
}: OpenMedia): MediaDescription {
  const { untimed, video: track } = container;
  const { statedDuration, entries, strippedHeader } = track;
  return { blob: source.blob, format, untimed, timescale, statedDuration, video, entries, strippedHeader };
}

/** What follows the first `known` samples. The last of those comes again, as its successor may have corrected it. */
export function indexAfter({ samples, isIndexed }: OpenMedia, known: number): IndexPart {
  return { ...samples.rowsFrom(Math.max(0, known - 1)), done: isIndexed };
}

/** The original's packets, from another thread. */
export interface PacketSupplier extends Pick<Media, 'getPacket'> {
  recycle(bytes: Uint8Array): void;
}

class SuppliedMedia extends OpenMedia {
  constructor(
    private readonly supplier: PacketSupplier,
    container: Container,
  ) {
    const read = (): Promise<never> => Promise.reject(new TypeError('A replica has no bytes of its own.'));
    const recycle = (bytes: Uint8Array): void => supplier.recycle(bytes);
    super({ kind: 'ranges', size: undefined, read, recycle, close: () => {} }, container, () => {});
  }

  override getPacket(index: number, options?: { signal?: AbortSignal }): Promise<Packet> {
    return this.supplier.getPacket(index, options);
  }
}

export class MediaReplica {
  readonly media: OpenMedia;
  readonly #parts: Changes = new Changes();
  #done: boolean = false;

  constructor(
    { format, untimed, timescale, blob, ...details }: MediaDescription,
    supplier: PacketSupplier,
    warn: Warn,
  ) {
    const samples = new SampleTable(timescale);
    const track: Track = { id: 0, type: 'video', codec: 'apv', enabled: true, samples, ...details };
    const container = {
      format,
      untimed,
      tracks: [track],
      video: track,
      sound: [],
      scan: (): AsyncGenerator<void> => this.#scan(samples),
    };
    this.media = blob ? new OpenMedia(openBlob(blob), container, warn) : new SuppliedMedia(supplier, container);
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
