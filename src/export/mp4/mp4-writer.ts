// Packets to MP4 or QuickTime: a header, pictures and sound in turn, and a trailer.
import { ascii, totalLength } from '../../bitstream/bytes.js';
import { PLAIN_GEOMETRY } from '../../bitstream/geometry.js';
import type { Packet } from '../../bitstream/packet.js';
import { MIB } from '../../base/limits.js';
import type { SampleEntry, SoundTrack } from '../../container/container.js';
import type { TimedText } from '../../container/text/chapters.js';
import { box, fullBox, u16, u32, u64, zeros } from './box-writer.js';
import { FragmentedLayout, type Layout, PlainLayout, sizeOf } from './mp4-layout.js';
import { quickTimeSoundEntry } from './quicktime.js';
import { APV_CODING, type Coding, soundEntry, toFraction } from './sample-entries.js';
import { SideTrackCutter } from '../tracks/side-track-cutter.js';
import { openSideTracks } from '../tracks/side-tracks.js';
import { SoundCutter } from '../tracks/sound-cutter.js';
import { chapterList } from '../tracks/text-tracks.js';
import { timecodeRuns } from '../tracks/timecode-cutter.js';
import { matrixOf, MAX_DURATION, type Run, TrackWriter } from './track-writer.js';
import { creationTimeOf, userData } from './user-data.js';
import { VideoEntries } from './video-entries.js';
import type { Job, Writer } from '../writer.js';

/** Pictures and sound take turns after this many seconds, or so many bytes of pictures. */
const TURN_SECONDS: number = 0.5;
const TURN_BYTES: number = 8 * MIB;
/** For a source whose own ticks do not fit an MP4. */
const FALLBACK_TIMESCALE: number = 90000;

function timescaleOf({ media }: Job): number {
  const { samples } = media;
  let whole = true;
  for (let index = 0; whole && index <= samples.count; index++) whole = Number.isInteger(samples.time(index));
  // An edit at another speed puts frames between the source's ticks.
  const timescale =
    samples.timescale * (whole || samples.timescale > 2 ** 17 ? 1 : 120 * Math.ceil(1000 / samples.timescale));
  if (media.timeline.forcedRate) return toFraction(media.timeline.forcedRate)[0];
  return Number.isInteger(timescale) && (timescale <= 1e6 || media.format !== 'matroska')
    ? timescale
    : FALLBACK_TIMESCALE;
}

function leastCommonMultiple(a: number, b: number): number {
  const divisor = (x: number, y: number): number => (y ? divisor(y, x % y) : x);
  return (a / divisor(a, b)) * b;
}

type Sample = Pick<Packet, 'index' | 'timestamp' | 'duration'> & { parts: Uint8Array[] };

export class Mp4Writer implements Writer {
  readonly #video: TrackWriter;
  readonly #entries: VideoEntries;
  #sound: { cutter: SoundCutter; entry: SampleEntry }[] = [];
  #timecode?: { writer: TrackWriter; entries: SampleEntry[]; jumps: number };
  #side: SideTrackCutter[] = [];
  #chapters: TimedText[] = [];
  #layout?: Layout;
  /** Pictures with one sample entry. */
  #batch: { packets: Sample[]; size: number; entry: number } = { packets: [], size: 0, entry: 0 };
  #first!: Sample;

  constructor(
    private readonly job: Job,
    private readonly fragmented: boolean,
    private readonly coding: Coding = APV_CODING,
  ) {
    this.#video = new TrackWriter(1, 'vide', timescaleOf(job));
    this.#entries = new VideoEntries(job, coding);
  }

  /**
   * `parts` are the sample's bytes, if the frame was coded anew. A packet's duration is known only from the next one, as
   * filters may drop some.
   */
  async add(packet: Packet, parts: Uint8Array[] = [u32(packet.data.length), packet.data]): Promise<void> {
    const { index, timestamp, duration } = packet;
    const { packets, size, entry: before } = this.#batch;
    const entry = this.#entries.add(packet);
    if (
      packets.length > 0 &&
      (entry !== before || size >= TURN_BYTES || packet.timestamp - packets[0].timestamp >= TURN_SECONDS)
    )
      await this.#writeBatch(packet.timestamp, false);
    this.#batch.packets.push({ index, timestamp, duration, parts });
    Object.assign(this.#batch, { entry, size: this.#batch.size + totalLength(parts) });
  }

  async finish(): Promise<void> {
    const last = this.#batch.packets.at(-1)!;
    await this.#writeBatch(last.timestamp + last.duration, true);
    await this.#layout!.finish();
    this.#entries.reportLosses();
    if (this.#jumps > (this.#timecode?.jumps ?? 0))
      this.job.report('Timecode that came later in the stream is left out.');
  }

  /** The picture has the first id, and the audio, the timecode and the other tracks follow. */
  get #nextTrackId(): number {
    return 3 + this.#sound.length + this.#side.length;
  }

  get #jumps(): number {
    const { timecode = [] } = this.job.media.container;
    return typeof timecode === 'string' ? 1 : timecode.length;
  }

  /** In seconds from the first frame, as far as it is known. */
  get #duration(): number {
    const { media, to } = this.job;
    const known = to + 1 < media.frameCount || media.isIndexed;
    return known ? media.timeOf(Math.min(to + 1, media.frameCount)) - this.#first.timestamp : Infinity;
  }

  /** Unfiltered, each sample is as long as the source's, give or take what the first one shows. */
  #expectedSize(timecode: Run[]): number | undefined {
    const { media, from, to, changesSizes } = this.job;
    if (changesSizes || to >= media.frameCount || media.indexer.cues || (this.#sound.length > 0 && !media.isIndexed))
      return undefined;
    const growth = Math.max(0, totalLength(this.#first.parts) - media.samples.size(from));
    let size = this.#sound.reduce((sum, { cutter }) => sum + cutter.totalSize(this.#duration), sizeOf(timecode));
    for (const { track } of this.#side) size += track.maxSize;
    for (let index = from; index <= to; index++) size += media.samples.size(index) + growth;
    return size;
  }

  #addSound(track: SoundTrack): void {
    const { media, report } = this.job;
    const { codec, audio } = track;
    const { isQuickTime } = this.coding;
    const entry = isQuickTime && audio.pcm ? quickTimeSoundEntry(track) : soundEntry(track, media.format === 'mp4');
    if (!entry)
      return report(`The audio of track ${track.id} (${codec}) cannot be written to ${isQuickTime ? 'MOV' : 'MP4'}.`);
    if (isQuickTime && ['opus', 'flac'].includes(codec))
      report(`Many editors cannot read ${codec} audio in a MOV file.`);
    if (!audio.pcm && (audio.cuts?.length ?? 0) > 1) report("The audio's edits are kept only to the nearest packet.");
    if (audio.speakers?.includes('DL') && !isQuickTime)
      report('The channels of the stereo downmix are labelled left and right.');
    this.#sound.push({
      entry,
      cutter: new SoundCutter(this.job, track, 2 + this.#sound.length, this.#first.timestamp),
    });
  }

  /** Returns the timecode's samples, which go first. */
  async #start(batchEnd: number): Promise<Run[]> {
    const { media, output } = this.job;
    [this.#first] = this.#batch.packets;
    for (const track of media.container.sound) this.#addSound(track);
    const writer = new TrackWriter(2 + this.#sound.length, 'tmcd', this.#video.timescale);
    const end = Number.isFinite(this.#duration) ? this.#first.timestamp + this.#duration : batchEnd;
    // Counted from zero, a range that starts later has a timecode too.
    const hasTimecode = !!media.container.timecode || this.#first.index > 0;
    const { runs = [], entries } = hasTimecode ? timecodeRuns(this.job, this.#first.index, end, writer) : {};
    this.#timecode = entries && { writer, entries, jumps: this.#jumps };
    const { tracks, chapters } = await openSideTracks({ ...this.job, from: this.#first.index });
    this.#chapters = chapters;
    for (const track of tracks) {
      const cutter = await SideTrackCutter.open(track, this.#nextTrackId);
      if (cutter) this.#side.push(cutter);
    }
    const brands = this.coding.isQuickTime
      ? ['qt  ', 'qt  ']
      : this.fragmented
        ? ['iso6', 'iso6mp41']
        : ['isom', 'isomiso2mp41'];
    await output.write([box('ftyp', ascii(brands[0]), u32(0), ascii(brands[1]))]);
    const movieBox = (): Uint8Array => this.#movieBox();
    this.#layout = this.fragmented
      ? new FragmentedLayout(output, movieBox)
      : new PlainLayout(output, movieBox, this.#expectedSize(runs));
    return runs;
  }

  /** `end` is when the batch's last frame ends, in the source's seconds. */
  async #writeBatch(end: number, final: boolean): Promise<void> {
    const runs = this.#layout ? [] : await this.#start(end);
    const origin = this.#first.timestamp;
    const ticks = (time: number): number => Math.round((time - origin) * this.#video.timescale);
    const { packets, entry } = this.#batch;
    this.#batch = { packets: [], size: 0, entry };
    runs.push({
      track: this.#video,
      entry,
      parts: packets.flatMap(({ parts }) => parts),
      sizes: packets.map(({ parts }) => totalLength(parts)),
      durations: packets.map(({ timestamp }, i) =>
        Math.max(1, Math.min(MAX_DURATION, ticks(packets[i + 1]?.timestamp ?? end) - ticks(timestamp))),
      ),
    });
    for (const { cutter } of this.#sound)
      runs.push(...(await cutter.take(end - origin, final ? end - origin : this.#duration)));
    for (const cutter of this.#side) runs.push(...(await cutter.take(final ? Infinity : end - origin)));
    await this.#layout!.write(runs);
  }

  #movieBox(): Uint8Array {
    const video = this.#video;
    const timecode = this.#timecode;
    const sound = this.#sound.filter(({ cutter }) => this.fragmented || cutter.writer.duration > 0);
    const writers = [
      video,
      ...sound.map(({ cutter }) => cutter.writer),
      ...(timecode ? [timecode.writer] : []),
      ...this.#side.map(({ writer }) => writer),
    ];
    const { label, language } = this.job.media.container.video;
    const references = { tmcd: timecode?.writer.id, chap: this.#side.find(({ track }) => track.isChapters)?.writer.id };
    const created = creationTimeOf(this.job);
    const timescale = writers.reduce((so, writer) => {
      const common = leastCommonMultiple(so, writer.timescale);
      return common <= 2 ** 24 ? common : Math.max(so, writer.timescale);
    }, 1);
    const duration = Math.round((this.fragmented ? this.#duration : video.duration / video.timescale) * timescale);
    const movie = { timescale, isQuickTime: this.coding.isQuickTime };
    const header = [
      u64(created, created),
      u32(timescale),
      u64(this.fragmented ? 0 : duration),
      u32(0x10000),
      u16(0x100),
      zeros(10),
    ];
    return box(
      'moov',
      fullBox('mvhd', 1, 0, ...header, matrixOf(PLAIN_GEOMETRY, 0, 0), zeros(24), u32(this.#nextTrackId)),
      video.trackBox({ ...this.#entries.describe(), source: { label, language }, references }, movie),
      ...sound.map(({ cutter, entry }) =>
        cutter.writer.trackBox({ entries: [entry], source: cutter.track, edits: cutter.edits(this.fragmented) }, movie),
      ),
      timecode?.writer.trackBox({ entries: timecode.entries }, movie),
      ...this.#side.map((cutter) => cutter.trackBox(movie, this.fragmented)),
      this.fragmented &&
        box(
          'mvex',
          Number.isFinite(duration) && fullBox('mehd', 1, 0, u64(duration)),
          ...writers.map((writer) => writer.extension),
        ),
      ...userData(this.job, chapterList(this.#chapters)),
    );
  }
}
