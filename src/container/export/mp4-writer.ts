// Packets to MP4: a header, pictures and sound in turn, and a trailer.
import { ascii } from '../../bitstream/bytes.js';
import { visibleArea, PLAIN_GEOMETRY } from '../../bitstream/geometry.js';
import type { Packet } from '../../bitstream/packet.js';
import { MIB } from '../../limits.js';
import { STEREO_MODES } from '../mp4/visual-entry.js';
import { box, fullBox, u16, u32, u64, zeros } from './box-writer.js';
import { FragmentedLayout, type Layout, PlainLayout } from './mp4-layout.js';
import { soundEntry, timecodeEntry, toFraction, videoEntry } from './sample-entries.js';
import { SoundCutter } from './sound-cutter.js';
import { matrixOf, type Run, TrackWriter } from './track-writer.js';
import type { Job, Writer } from './writer.js';

/** Pictures and sound take turns after so many seconds, or so many bytes of pictures. */
const TURN_SECONDS: number = 0.5;
const TURN_BYTES: number = 8 * MIB;
/** For a source whose own ticks do not fit an MP4. */
const FALLBACK_TIMESCALE: number = 90000;
/** Readers take a sample's duration as signed. */
const MAX_DURATION: number = 2 ** 31 - 1;

function timescaleOf({ media }: Job): number {
  const { timescale } = media.samples;
  if (media.timeline.forcedRate) return toFraction(media.timeline.forcedRate)[0];
  return Number.isInteger(timescale) && (timescale <= 1e6 || media.format !== 'matroska')
    ? timescale
    : FALLBACK_TIMESCALE;
}

function leastCommonMultiple(a: number, b: number): number {
  const divisor = (x: number, y: number): number => (y ? divisor(y, x % y) : x);
  return (a / divisor(a, b)) * b;
}

export class Mp4Writer implements Writer {
  readonly #video: TrackWriter;
  readonly #soundEntry?: Uint8Array;
  #sound?: SoundCutter;
  #timecode?: TrackWriter;
  #layout?: Layout;
  #batch: Packet[] = [];
  #batchSize: number = 0;
  #first!: Packet;
  /** The formats that apvC lists, once it is written. */
  #listedFormats: number = 0;

  constructor(
    private readonly job: Job,
    private readonly fragmented: boolean,
  ) {
    const { audio } = job.media.container;
    this.#video = new TrackWriter(1, 'vide', timescaleOf(job));
    this.#soundEntry = audio && soundEntry(audio, job.media.format === 'mp4');
    if (audio && !this.#soundEntry) job.report(`The sound (${audio.codec}) cannot be written to MP4.`);
    if (audio && !audio.audio!.pcm && (audio.audio!.cuts?.length ?? 0) > 1)
      job.report("The sound's edits are kept only to the nearest packet.");
  }

  /** A packet's duration is known only from the next one, as filters may drop some. */
  async add(packet: Packet): Promise<void> {
    const [oldest] = this.#batch;
    if (oldest && (this.#batchSize >= TURN_BYTES || packet.timestamp - oldest.timestamp >= TURN_SECONDS))
      await this.#writeBatch(packet.timestamp, false);
    this.#batch.push(packet);
    this.#batchSize += packet.data.length;
  }

  async finish(): Promise<void> {
    const last = this.#batch.at(-1)!;
    await this.#writeBatch(last.timestamp + last.duration, true);
    await this.#layout!.finish();
    const { survey, report } = this.job;
    const { spherical, stereo } = survey.sideData;
    if (spherical?.projection === 'mesh') report('The mesh projection is left out.');
    if (stereo && !STEREO_MODES.includes(stereo)) report(`MP4 cannot carry the stereo layout ${stereo}.`);
    if (survey.formatCount > this.#listedFormats)
      report('The format changes after the first fragment, so apvC does not list every format.');
    if (survey.unsigned)
      report('The frames have no aPv1 signature, which other players need. The filter apv_normalize adds it.');
  }

  /** In seconds from the first frame, as far as it is known. */
  get #duration(): number {
    const { media, to } = this.job;
    const known = to + 1 < media.frameCount || media.isIndexed;
    return known ? media.timeOf(Math.min(to + 1, media.frameCount)) - this.#first.timestamp : Infinity;
  }

  /** Unfiltered, each sample is as long as the source's, give or take the au_size that the first one shows. */
  #expectedSize(): number | undefined {
    const { media, from, to, filtered } = this.job;
    if (filtered || to >= media.frameCount || media.indexer.cues || (this.#sound && !media.isIndexed)) return undefined;
    const growth = media.samples.size(from) === this.#first.data.length ? 4 : 0;
    let size = (this.#sound?.totalSize(this.#duration) ?? 0) + (this.#timecode ? 4 : 0);
    for (let index = from; index <= to; index++) size += media.samples.size(index) + growth;
    return size;
  }

  async #start(): Promise<Layout> {
    const { media, output } = this.job;
    [this.#first] = this.#batch;
    if (this.#soundEntry) this.#sound = new SoundCutter(media, 2, this.#first.timestamp);
    if (media.container.timecode) this.#timecode = new TrackWriter(3, 'tmcd', this.#video.timescale);
    await output.write([
      box(
        'ftyp',
        ascii(this.fragmented ? 'iso6' : 'isom'),
        u32(0),
        ascii(this.fragmented ? 'iso6mp41' : 'isomiso2mp41'),
      ),
    ]);
    const movieBox = (): Uint8Array => this.#movieBox();
    return this.fragmented
      ? new FragmentedLayout(output, movieBox)
      : new PlainLayout(output, movieBox, this.#expectedSize());
  }

  /** `end` is when the batch's last frame ends, in the source's seconds. */
  async #writeBatch(end: number, final: boolean): Promise<void> {
    const { media, output } = this.job;
    const starting = !this.#layout;
    this.#layout ??= await this.#start();
    const origin = this.#first.timestamp;
    const ticks = (time: number): number => Math.round((time - origin) * this.#video.timescale);
    const packets = this.#batch.splice(0);
    this.#batchSize = 0;
    const runs: (Run | undefined)[] = [
      {
        track: this.#video,
        parts: packets.flatMap(({ data }) => [u32(data.length), data]),
        sizes: packets.map(({ data }) => data.length + 4),
        durations: packets.map(({ timestamp }, i) =>
          Math.max(1, Math.min(MAX_DURATION, ticks(packets[i + 1]?.timestamp ?? end) - ticks(timestamp))),
        ),
      },
      await this.#sound?.take(end - origin, final ? end - origin : this.#duration, output.signal),
    ];
    if (starting && this.#timecode) {
      const duration = Math.min(MAX_DURATION, ticks(Number.isFinite(this.#duration) ? origin + this.#duration : end));
      runs.unshift({
        track: this.#timecode,
        parts: [u32(media.container.timecode!.frame + this.#first.index)],
        sizes: [4],
        durations: [duration],
      });
    }
    await this.#layout.write(runs.filter((run) => !!run));
  }

  #movieBox(): Uint8Array {
    const { media, survey } = this.job;
    const source = media.video;
    const { width, height } = survey.size ?? source;
    const geometry = {
      ...source.geometry,
      crop: width === source.width && height === source.height ? source.geometry.crop : undefined,
    };
    const area = visibleArea(geometry, width, height);
    const [video, timecode] = [this.#video, this.#timecode];
    const sound = this.fragmented || this.#sound?.writer.duration ? this.#sound : undefined;
    const common = leastCommonMultiple(video.timescale, sound?.writer.timescale ?? 1);
    const timescale = common <= 2 ** 24 ? common : Math.max(video.timescale, sound?.writer.timescale ?? 1);
    const duration = Math.round((this.fragmented ? this.#duration : video.duration / video.timescale) * timescale);
    const lead = sound?.lead ?? 0;
    const edit = {
      delay: Math.max(0, lead),
      skip: Math.max(0, -lead),
      duration: this.fragmented ? 0 : (sound?.writer.duration ?? 0) + Math.min(0, lead),
    };
    const writers = [video, sound?.writer, timecode].filter((writer) => !!writer);
    this.#listedFormats = survey.formatCount;
    return box(
      'moov',
      fullBox(
        'mvhd',
        1,
        0,
        zeros(16),
        u32(timescale),
        u64(this.fragmented ? 0 : duration),
        u32(0x10000),
        u16(0x100),
        zeros(10),
        matrixOf(PLAIN_GEOMETRY, 0, 0),
        zeros(24),
        u32(4),
      ),
      video.trackBox(
        {
          entry: videoEntry(survey, width, height, geometry),
          picture: { width: Math.min(0xffff, area.width * geometry.pixelAspect), height: area.height, geometry },
          timecodeTrack: timecode?.id,
        },
        timescale,
      ),
      sound?.writer.trackBox(
        { entry: this.#soundEntry!, edit: lead !== 0 && edit.duration >= 0 ? edit : undefined },
        timescale,
      ),
      timecode?.trackBox({ entry: timecodeEntry(media.container.timecode!, media.frameRate) }, timescale),
      this.fragmented &&
        box(
          'mvex',
          Number.isFinite(duration) && fullBox('mehd', 1, 0, u64(duration)),
          ...writers.map((writer) => writer.extension),
        ),
      survey.sideData.logCurve && media.container.logKeyBox,
    );
  }
}
