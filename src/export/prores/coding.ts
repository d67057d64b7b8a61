// The sample entry of ProRes. Its type is the only place that names the profile.
import { ascii } from '../../bitstream/bytes.js';
import { type FrameHeader, planeCountOf } from '../../bitstream/frame-header.js';
import { UNSPECIFIED } from '../../bitstream/metadata/side-data.js';
import { box, u16 } from '../mp4/box-writer.js';
import type { Coding } from '../mp4/sample-entries.js';
import type { Survey } from '../survey.js';
import { is444 } from './frame-job.js';
import { matrixFor } from './signal.js';

/** Apple states its target rates for 1080p29.97, and they grow with the pixels a second. */
const STATED_PIXEL_RATE: number = (1920 * 1080 * 30000) / 1001;
/** The type, the name, and the target rate in bits a second. HQ takes all that the others do not cover. */
const PROFILES_422: readonly [string, string, number][] = [
  ['apco', '422 Proxy', 45e6],
  ['apcs', '422 LT', 102e6],
  ['apcn', '422', 147e6],
  ['apch', '422 HQ', Infinity],
];

export class ProResCoding implements Coding {
  readonly isQuickTime: boolean = true;
  #header!: FrameHeader;
  #bits: number = 0;
  #pixels: number = 0;

  /** Counts a frame in. The entry is written last, when the rate is known. */
  count(header: FrameHeader, bytes: number): void {
    this.#header = header;
    this.#bits += 8 * bytes;
    this.#pixels += header.width * header.height;
  }

  describe({ sideData: { color = {} } }: Survey): ReturnType<Coding['describe']> {
    const rate = (this.#bits / this.#pixels) * STATED_PIXEL_RATE;
    const [type, name] = is444(this.#header) ? ['ap4h', '4444'] : PROFILES_422.find(([, , most]) => rate <= most)!;
    const codes = [color.primaries, color.transfer, matrixFor(color)].map((code) => code ?? UNSPECIFIED);
    return {
      type,
      name: `Apple ProRes ${name}`,
      depth: planeCountOf(this.#header) === 4 ? 32 : 24,
      boxes: [codes.some((code) => code !== UNSPECIFIED) && box('colr', ascii('nclc'), u16(...codes))],
    };
  }
}
