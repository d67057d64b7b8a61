import type { Packet } from '../../bitstream/packet.js';
import { u32 } from './box-writer.js';
import type { Job, Writer } from './writer.js';

const ASSUMED_RATE: number = 30;
/** Small frames are gathered up to this many bytes. */
const BATCH_BYTES: number = 2 ** 18;

export class RawWriter implements Writer {
  #parts: Uint8Array[] = [];
  #size: number = 0;
  #first?: number;
  #count: number = 0;
  #keepsAssumedRate: boolean = true;

  constructor(private readonly job: Job) {}

  async add({ data, timestamp }: Packet): Promise<void> {
    this.#first ??= timestamp;
    this.#keepsAssumedRate &&= Math.abs(timestamp - this.#first - this.#count++ / ASSUMED_RATE) < 1e-6;
    this.#parts.push(u32(data.length), data);
    if ((this.#size += data.length) >= BATCH_BYTES) await this.#flush();
  }

  #flush(): Promise<void> {
    this.#size = 0;
    return this.job.output.write(this.#parts.splice(0));
  }

  async finish(): Promise<void> {
    await this.#flush();
    const { media, survey, report } = this.job;
    const { container, timeline } = media;
    const { geometry } = container.video.video!;
    const { spherical, stereo, logCurve } = survey.sideData;
    const inherits = (...names: string[]): boolean => names.some((name) => survey.inherited.has(name));
    const lost: [unknown, string][] = [
      [container.audio, 'the sound'],
      [
        !this.#keepsAssumedRate && (!container.untimed || timeline.forcedRate),
        `the timestamps (${Number(media.frameRate.toFixed(3))} frames a second)`,
      ],
      [
        inherits('primaries', 'transfer', 'matrix', 'fullRange'),
        "the container's colour description; apv_metadata can put it in the frames",
      ],
      [
        inherits('masteringDisplay', 'contentLight'),
        "the container's HDR metadata; hdr_metadata can put it in the frames",
      ],
      [geometry.rotation || geometry.mirrored, 'the rotation and mirroring'],
      [geometry.pixelAspect !== 1, 'the pixel aspect ratio'],
      [geometry.crop, 'the clean aperture'],
      [container.timecode, 'the timecode'],
      [spherical, 'the spherical mapping'],
      [stereo && stereo !== 'mono', 'the stereo layout'],
      [logCurve, 'the Samsung Log marker'],
    ];
    for (const [present, what] of lost) if (present) report(`A raw stream cannot carry ${what}.`);
  }
}
