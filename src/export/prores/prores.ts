// A range of frames as ProRes in a QuickTime file. Frames are converted side by side on the decoder's workers.
import { giveWay } from '../../base/abort.js';
import { ApvError } from '../../base/error.js';
import { frameTypeOf, parseAccessUnit } from '../../bitstream/access-unit.js';
import { type CodedFrame, findFrame } from '../../bitstream/coded-frame.js';
import { chromaFormatOf, type FrameHeader, planeCountOf } from '../../bitstream/frame-header.js';
import { isFilmGrain } from '../../bitstream/metadata/film-grain.js';
import { payloadsOf } from '../../bitstream/metadata/metadata.js';
import { mergeSideData, type SideData } from '../../bitstream/metadata/side-data.js';
import type { Packet } from '../../bitstream/packet.js';
import { ICTCP } from '../../color/code-points.js';
import { resolveColor } from '../../color/picture-rule.js';
import { checkApv, type Media } from '../../container/media.js';
import { type DecoderOptions, startDecoder } from '../../decoder/create-decoder.js';
import type { TileDecoder } from '../../decoder/decoder.js';
import { DamageLog } from '../damage.js';
import { inParallel, readPackets } from '../frame-range.js';
import { Mp4Writer } from '../mp4/mp4-writer.js';
import { reportExtras } from '../mp4/user-data.js';
import { checkExport, type ExportOptions, type ExportResult, runExport } from '../run-export.js';
import type { Job } from '../writer.js';
import { ProResCoding } from './coding.js';
import { FrameJobs } from './frame-job.js';
import { needsMatrix } from './signal.js';

/** ProRes keeps the camera's picture and audio, so the options that would change them are refused. */
const PICTURE_OPTIONS: readonly string[] = [
  ...['height', 'bitrate', 'lut', 'burnIn', 'label', 'markers', 'desqueeze', 'dynamicRange', 'audioTracks'],
  ...['colorPrimaries', 'colorTransfer', 'colorMatrix', 'colorRange', 'peakNits', 'toneMap'],
];
/** A range may start with this many frames that cannot be read. They wait for the first picture in memory. */
const MAX_LEADING_DAMAGE: number = 60;

/** Options of `transcode` for ProRes. */
export interface ProResOptions extends ExportOptions, DecoderOptions {
  /** ProRes 422 or 4444, whichever the clip needs. */
  codec: 'prores';
  /** Adds the film grain that the clip's metadata asks for. By default true. */
  filmGrain?: boolean;
  /** Keeps the tags and metadata that may tell where the clip was shot. By default they are left out. */
  keepLocation?: boolean;
}

interface Converted {
  packet: Packet;
  /** Absent if the frame cannot be read. */
  picture?: { bytes: Uint8Array; header: FrameHeader };
  isDamaged: boolean;
}

function formatOf(header: FrameHeader): string {
  const kind = planeCountOf(header) === 1 ? '4:2:2' : chromaFormatOf(header);
  return `${header.width}x${header.height} in ${kind}`;
}

class FrameConverter {
  readonly #jobs: FrameJobs = new FrameJobs();
  #first?: { header: FrameHeader; lightLevels: string };

  constructor(
    private readonly job: Job,
    private readonly decoder: TileDecoder,
    private readonly filmGrain: boolean,
  ) {}

  /** Tells whether the frame has the file's format. A sound frame of another format is refused. */
  #fits({ header, tiles }: CodedFrame, sideData: SideData, index: number): boolean {
    const lightLevels = JSON.stringify([sideData.masteringDisplay, sideData.contentLight]);
    if (!tiles.some(Boolean)) return false;
    const first = (this.#first ??= { header, lightLevels });
    if (lightLevels !== first.lightLevels)
      this.job.report("The frames' mastering and light levels change within the clip, and ProRes cannot carry that.");
    if (formatOf(header) === formatOf(first.header)) return true;
    if (!tiles.every(Boolean)) return false;
    throw new ApvError(
      'unsupported',
      `The clip changes from ${formatOf(first.header)} to ${formatOf(header)} at frame ${index}, and a ProRes file has one format. Export the frames before it and the rest separately.`,
      { frame: index },
    );
  }

  #read(packet: Packet): { coded: CodedFrame; sideData: SideData; hasGrain: boolean } | undefined {
    try {
      const accessUnit = parseAccessUnit(packet.data);
      const coded = findFrame(accessUnit, 'primary');
      const payloads = payloadsOf(accessUnit, coded.unit.groupId);
      for (const type of accessUnit.units.map((unit) => frameTypeOf(unit.type)))
        if (type && type !== 'primary') this.job.report(`The ${type} frames are left out.`);
      const sideData = mergeSideData(coded.header.color, payloads, packet.sideData);
      return { coded, sideData, hasGrain: this.filmGrain && payloads.some(isFilmGrain) };
    } catch (error) {
      if (error instanceof ApvError) return undefined;
      throw error;
    }
  }

  async convert(packet: Packet): Promise<Converted> {
    const { report, output } = this.job;
    const { signal } = output;
    const read = this.#read(packet);
    if (!read || !this.#fits(read.coded, read.sideData, packet.index)) return { packet, isDamaged: true };
    const { coded, sideData, hasGrain } = read;
    const { header } = coded;
    const color = resolveColor(sideData, {});
    if (sideData.hdr10Plus) report('The HDR10+ metadata is left out, as ProRes cannot carry it.');
    if (color.matrix === ICTCP) report('The picture stays in ICtCp and is tagged so, which few editors understand.');

    const needsSamples = header.companded || (needsMatrix(color) && planeCountOf(header) > 1);
    const isDecoded = needsSamples || hasGrain || planeCountOf(header) === 4;
    const frame = isDecoded ? await this.decoder.decode(packet, { filmGrain: hasGrain, signal }) : undefined;
    const fromSamples = needsSamples || !!frame?.filmGrain;
    const job = this.#jobs.jobFor(coded, sideData, fromSamples);
    const result = await this.decoder.runKernel(
      job,
      { coded: fromSamples ? undefined : coded.unit.body, bands: frame?.takeBands() },
      signal,
    );
    const isDamaged = result.status > 0 || !!frame?.damagedTiles.length;
    return { packet, picture: { bytes: new Uint8Array(result.output), header }, isDamaged };
  }
}

async function writeProRes(
  job: Job,
  decoder: TileDecoder,
  filmGrain: boolean,
  onFrame: () => void,
): Promise<{ frames: number; damaged: boolean }> {
  const converter = new FrameConverter(job, decoder, filmGrain);
  const coding = new ProResCoding();
  const writer = new Mp4Writer({ ...job, changesSizes: true }, false, coding);
  const damage = new DamageLog(job);
  const waiting: Packet[] = [];
  let latest: Converted['picture'];
  let frames = 0;
  const ahead = decoder.framesInFlight(4 * job.media.video.width * job.media.video.height);
  const converted = inParallel(readPackets(job), ahead, (packet) => converter.convert(packet));
  for await (const { packet, picture, isDamaged } of converted) {
    if (isDamaged) damage.add(packet.index);
    if (isDamaged)
      job.report(picture ? 'Damaged tiles are concealed.' : 'A frame that cannot be read repeats its neighbour.');
    latest = picture ?? latest;
    // What a damaged frame says about the size or the colour must not reach the sample entry.
    waiting.push(picture ? packet : { ...packet, data: new Uint8Array(0) });
    if (waiting.length > MAX_LEADING_DAMAGE && !latest) break;
    for (const next of latest ? waiting.splice(0) : []) {
      coding.count(latest!.header, latest!.bytes.length);
      await writer.add(next, [latest!.bytes]);
      frames++;
    }
    // New memory for every frame would keep the garbage collector busy.
    job.media.source.recycle?.(packet.data);
    onFrame();
    // Without workers nothing else ever waits.
    if (ahead <= 2) await giveWay(job.output.signal);
  }
  if (!latest)
    throw new ApvError(
      'corrupt',
      `Frames ${job.from} to ${waiting.at(-1)!.index} are damaged, and none of them can be read.`,
    );
  await writer.finish();
  await reportExtras(job);
  return { frames, damaged: await damage.report() };
}

/**
 * Writes frames `from` to `to` of an APV clip as ProRes in a QuickTime file, with all that a lossless trim keeps. The
 * main entry's `transcode` also has the codecs of the browser.
 *
 * @example
 * ```js
 * const file = await transcode(await openMedia('clip.mp4'), { codec: 'prores' });
 * ```
 */
export async function transcodeToProRes<Options extends ProResOptions>(
  media: Media,
  options: Options,
): Promise<ExportResult<Options>> {
  checkExport(media, options);
  if (options.codec !== 'prores')
    throw new TypeError(
      "`codec` must be 'prores' here. The other codecs need a page, and `transcode` from 'apv-player'.",
    );
  const refused = PICTURE_OPTIONS.find((name) => options[name as keyof Options] !== undefined);
  if (refused)
    throw new TypeError(`\`${refused}\` cannot be used with ProRes, which keeps the camera's own picture and audio.`);
  checkApv(media);
  return runExport(media, options, 'video/quicktime', async (job, onFrame) => {
    const decoder = await startDecoder(options);
    return writeProRes(job, decoder, options.filmGrain ?? true, onFrame).finally(() => decoder.close());
  });
}
