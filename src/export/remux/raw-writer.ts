import type { Packet } from '../../bitstream/packet.js';
import { u32 } from '../mp4/box-writer.js';
import { reportSideTracks } from '../tracks/side-tracks.js';
import { Survey } from '../survey.js';
import type { Job, Writer } from '../writer.js';

const ASSUMED_RATE: number = 30;
/** In seconds. */
const ROUNDING: number = 0.0011;
/** Small frames are gathered up to this many bytes. */
const BATCH_BYTES: number = 2 ** 18;

export class RawWriter implements Writer {
  #parts: Uint8Array[] = [];
  #size: number = 0;
  readonly #survey: Survey = new Survey();
  /** The time that a reader of the raw stream will give the latest frame, and its step from the one before. */
  #implied?: { time: number; step: number };
  #keepsTimes: boolean = true;

  constructor(private readonly job: Job) {}

  async add(packet: Packet): Promise<void> {
    const { data, timestamp } = packet;
    this.#survey.add(packet);
    const step = this.#survey.captureTimeDistance / 1000 || (this.#implied?.step ?? 1 / ASSUMED_RATE);
    this.#implied = { time: this.#implied ? this.#implied.time + step : timestamp, step };
    this.#keepsTimes &&= Math.abs(this.#implied.time - timestamp) < ROUNDING;
    this.#parts.push(u32(data.length), data);
    if ((this.#size += data.length) >= BATCH_BYTES) await this.#flush();
  }

  #flush(): Promise<void> {
    this.#size = 0;
    return this.job.output.write(this.#parts.splice(0));
  }

  async finish(): Promise<void> {
    await this.#flush();
    const { media, tags, report } = this.job;
    const survey = this.#survey;
    const { container } = media;
    const { geometry } = container.video.video!;
    const { spherical, stereo, logCurve } = survey.sideData;
    const inherits = (...names: string[]): boolean => names.some((name) => survey.inherited.has(name));
    const lost: [unknown, string][] = [
      [container.sound.length, 'the audio'],
      [
        !this.#keepsTimes,
        `the timestamps (${Number(media.frameRate.toFixed(3))} frames a second), so it plays at another speed`,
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
      [media.video.fieldOrder !== undefined, 'the field order'],
      [spherical, 'the spherical mapping'],
      [stereo && stereo !== 'mono', 'the stereo layout'],
      [logCurve, 'the Samsung Log marker'],
      [tags.length, "the clip's tags"],
    ];
    for (const [present, what] of lost) if (present) report(`A raw stream cannot carry ${what}.`);
    reportSideTracks(this.job);
  }
}
