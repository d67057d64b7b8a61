// A copy that plays anywhere. This is the entry of the chunk that holds Mediabunny.
// Frames are decoded ahead on the workers, drawn one by one, and handed to the encoder, which holds up the drawing
// when it has enough. In a hidden tab no frame waits for a timer or a paint.
import {
  Mp4OutputFormat,
  Output as Mp4Output,
  StreamTarget,
  type StreamTargetChunk,
  VideoSample,
  VideoSampleSource,
} from 'mediabunny';
import { untilAborted } from '../base/abort.js';
import { grainPayloadOf } from '../bitstream/metadata/film-grain.js';
import type { Packet } from '../bitstream/packet.js';
import { choiceOf, numberOf } from '../base/check-options.js';
import type { Lut } from '../color/lut.js';
import { overridesOf } from '../color/options.js';
import type { SoundTrack } from '../container/container.js';
import { lastFrame, readPackets } from '../export/frame-range.js';
import { Output } from '../export/output.js';
import { checkExport, type RemuxResult } from '../export/run-export.js';
import type { Job } from '../export/writer.js';
import { type Media, OpenMedia } from '../container/media.js';
import { countOf } from '../base/count.js';
import { startDecoder } from '../decoder/create-decoder.js';
import { TileDecoder } from '../decoder/decoder.js';
import { toApvError } from '../base/error.js';
import {
  closeFrameSet,
  decodeFrameSet,
  type DecodeRequest,
  filterPacket,
  type FrameSelection,
  type FrameSet,
  PRIMARY_FRAME,
  primaryHeader,
  type QualityOf,
} from '../playback/video/frame-set.js';
import { loadLut } from '../color/load-lut.js';
import { reportLostGrain } from '../export/remux/grain-keeper.js';
import { withDrawings } from '../render/drawings.js';
import type { Size } from '../render/placement.js';
import { DEFAULT_FOV, naturalSize } from '../render/viewpoint.js';
import { checkMarkers, type FullMarker } from '../review/marker.js';
import { AppendOnlyFile } from './append-only.js';
import { withAvcLevel } from './avc-level.js';
import { BurnIn } from './burn-in.js';
import { chooseEncoding } from './encoding.js';
import { COLOR_SPACE, type Nv12, Nv12Converter } from './nv12.js';
import { burnInOf, type TranscodeOptions, VIDEO_CODECS } from './options.js';
import { formatOf, PictureDrawer, type PictureSettings } from './picture-drawer.js';
import { createSoundWriter, type SoundWriter } from './sound-writer.js';
import { withTimecode } from './timecode-track.js';

const FRAMES_AHEAD: number = 3;
/** In seconds, at most. An editor, or a player that uses the copy as a proxy, then seeks quickly. */
const KEY_FRAME_INTERVAL: number = 1;
/** In seconds. Matroska rounds times to the millisecond. */
const ROUNDING: number = 0.0011;
/** Seconds of sound are written at a time. */
const SOUND_STEP: number = 0.25;
/** A clip can be copied if one of its first this many frames can be read. */
const FRAMES_TRIED: number = 8;

/** All that decides the copy, already checked. */
export interface CopySettings
  extends
    PictureSettings,
    Pick<
      TranscodeOptions,
      'target' | 'from' | 'to' | 'signal' | 'onProgress' | 'codec' | 'height' | 'bitrate' | 'label'
    > {
  markers: readonly FullMarker[];
  selection: FrameSelection;
  burnIn: readonly ('timecode' | 'frame')[];
  sound?: readonly SoundTrack[];
}

const MAX_WARNINGS: number = 100;

type Decode = Pick<TileDecoder, 'decode'>;

async function naturalSizeOf(
  { media, from, output: { signal } }: Job,
  { selection, viewpoint }: CopySettings,
): Promise<Size> {
  for (let index = from; ; index++) {
    const source = await media.getPacket(index, { signal });
    try {
      const packet = filterPacket(source, selection);
      return naturalSize(viewpoint, formatOf(media, primaryHeader(packet), packet));
    } catch (error) {
      if (index + 1 >= from + FRAMES_TRIED || !(await media.has(index + 1, signal))) throw error;
    }
  }
}

/** The caller closes them. */
async function* decodeAhead(job: Job, decoder: Decode, request: DecodeRequest): AsyncGenerator<[Packet, FrameSet]> {
  const queue: Promise<[Packet, FrameSet]>[] = [];
  try {
    for await (const packet of readPackets(job)) {
      queue.push(decodeFrameSet(decoder, packet, request).then((frameSet) => [packet, frameSet]));
      queue.at(-1)!.catch(() => {});
      if (queue.length > FRAMES_AHEAD) yield await queue.shift()!;
    }
    while (queue.length > 0) yield await queue.shift()!;
  } finally {
    for (const pending of queue)
      pending.then(
        ([, frameSet]) => closeFrameSet(frameSet),
        () => {},
      );
  }
}

function reportDamage({ report }: Job, { frame, error }: FrameSet): void {
  if (error?.code === 'environment') throw error;
  if (error) report(`A frame that cannot be decoded repeats the one before. ${error.message}`);
  if (frame?.damagedTiles.length) report('Damaged tiles are concealed.');
}

function toSample({ data, width, height, stride }: Nv12, timestamp: number, duration: number): VideoSample {
  const layout = [0, height].map((row) => ({ offset: row * stride, stride }));
  const frame = new VideoFrame(data, {
    format: 'NV12',
    codedWidth: width,
    codedHeight: height,
    layout,
    colorSpace: COLOR_SPACE,
    timestamp: Math.round(timestamp * 1e6),
    duration: Math.round(duration * 1e6),
  });
  return new VideoSample(frame);
}

function hasConstantRate({ media, from, to }: Job): boolean {
  const isOnTime = (index: number): boolean =>
    Math.abs(media.timeOf(index) - media.timeOf(from) - (index - from) / media.frameRate) <= ROUNDING;
  if (to >= media.frameCount) return false;
  for (let index = from; index <= to; index++) if (!isOnTime(index)) return false;
  return isOnTime(to + 1);
}

interface Stages {
  drawer: PictureDrawer;
  converter: Nv12Converter;
  video: VideoSampleSource;
  sound?: SoundWriter;
}

/** Returns the number of frames. */
async function writeFrames(
  job: Job,
  settings: CopySettings,
  decoder: Decode,
  { drawer, converter, video, sound }: Stages,
): Promise<number> {
  const { media, from, to, output, report } = job;
  const { signal } = output;
  const start = media.timeOf(from);
  const burnIn = new BurnIn();
  let frames = 0;
  let end = 0;
  let soundEnd = 0;
  let keyFrameAt = -Infinity;
  const { selection } = settings;
  // Film grain is defined at full size.
  const quality: QualityOf = (header, packet) => {
    const least = drawer.quality(header, packet);
    return selection.filmGrain && grainPayloadOf(packet.data) ? { ...least, scale: least.minScale } : least;
  };
  for await (const [packet, frameSet] of decodeAhead(job, decoder, {
    selection,
    quality,
    priority: 'normal',
    signal,
  })) {
    const { index, timestamp, duration } = packet;
    if (selection.filmGrain) reportLostGrain(job, packet, frameSet.packet ?? packet);
    let canvas: HTMLCanvasElement;
    try {
      reportDamage(job, frameSet);
      canvas = drawer.draw(frameSet, report);
    } finally {
      closeFrameSet(frameSet);
    }
    const picture = await converter.convert(withDrawings(canvas, settings.markers, index), signal);
    const counters = settings.burnIn.map((kind) => (kind === 'frame' ? `Frame ${index}` : media.timecodeOf(index)));
    const text = [settings.label, ...counters].filter(Boolean).join('  ');
    if (text) burnIn.write(text, picture);
    const sample = toSample(picture, timestamp - start, duration);
    const keyFrame = timestamp + duration - keyFrameAt > KEY_FRAME_INTERVAL + 1e-6;
    if (keyFrame) keyFrameAt = timestamp;
    await untilAborted(
      video.add(sample, { keyFrame }).finally(() => sample.close()),
      signal,
    );
    end = timestamp + duration - start;
    if (sound && index < to && end >= soundEnd + SOUND_STEP)
      await untilAborted(sound.writeUntil((soundEnd = end), Infinity), signal);
    if (++frames <= to - from) settings.onProgress?.({ frames, totalFrames: to - from + 1, bytes: output.position });
  }
  if (sound) await untilAborted(sound.writeUntil(end, end), signal);
  return frames;
}

/** `open` gives the decoder and the LUT, once a failure can abort the target. */
export async function makeCopy(
  media: OpenMedia,
  given: CopySettings,
  open: (signal: AbortSignal) => Promise<{ decoder: Decode; lut?: Lut }>,
): Promise<RemuxResult> {
  const output = new Output(given.target!, given.signal);
  const { signal } = output;
  const warnings: string[] = [];
  const report = (message: string): void =>
    void (warnings.includes(message) || warnings.length >= MAX_WARNINGS || warnings.push(message));
  const file = new AppendOnlyFile(output);
  const mp4 = new Mp4Output({
    format: new Mp4OutputFormat({ fastStart: false, onMoov: (_, position) => (file.moovAt = position) }),
    target: new StreamTarget(
      new WritableStream<StreamTargetChunk>({
        write: ({ data, position }) => file.write(data, position).catch((error: unknown) => output.abort(error)),
      }),
    ),
  });
  let drawer: PictureDrawer | undefined;
  let converter: Nv12Converter | undefined;
  try {
    signal.throwIfAborted();
    const { decoder, lut = given.lut } = await open(signal);
    const settings = { ...given, lut };
    const from = given.from ?? 0;
    const job: Job = {
      media,
      output,
      from,
      to: await lastFrame(media, from, given.to ?? Infinity, signal),
      tags: [],
      report,
    };
    const natural = await naturalSizeOf(job, settings);
    const { size, ...encoding } = await chooseEncoding(settings, natural, media.frameRate, report);
    drawer = new PictureDrawer(media, settings, natural, size);
    converter = new Nv12Converter(size);
    let encoded = 0;
    const onEncodedPacket = (_: unknown, meta?: EncodedVideoChunkMetadata): void => {
      encoded++;
      if (meta?.decoderConfig) meta.decoderConfig.colorSpace = COLOR_SPACE;
    };
    // Safari's encoder assumes 30 frames a second. The track has a rate only where that is constant.
    const onEncoderConfig = (config: VideoEncoderConfig): void => {
      config.framerate = media.frameRate;
      config.codec = withAvcLevel(config.codec, size, media.frameRate);
    };
    const video = new VideoSampleSource({ ...encoding, onEncodedPacket, onEncoderConfig });
    const sound = await createSoundWriter(job, settings.sound);
    mp4.addVideoTrack(video, hasConstantRate(job) ? { frameRate: media.frameRate } : {});
    file.finish = (moov) => withTimecode(job, moov);
    if (sound) mp4.addAudioTrack(sound.source);
    await untilAborted(mp4.start(), signal);
    const frames = await writeFrames(job, settings, decoder, { drawer, converter, video, sound });
    await untilAborted(mp4.finalize(), signal);
    if (encoded < frames)
      report(`The encoder has dropped ${countOf(frames - encoded, 'frame')}. A higher bit rate may keep them.`);
    if (media.video.sideData.spherical) report('The 360 picture is copied flat, without its mapping.');
    if ((media.video.sideData.stereo ?? 'mono') !== 'mono' && settings.viewpoint.eye !== 'both')
      report('Only one eye of the stereo picture is copied.');
    await output.close();
    settings.onProgress?.({ frames, totalFrames: frames, bytes: output.position });
    return { frames, bytes: output.position, warnings };
  } catch (cause) {
    const ours = signal.aborted || cause instanceof RangeError;
    const error: unknown = signal.aborted
      ? signal.reason
      : ours
        ? cause
        : toApvError(cause, 'environment', 'The export failed');
    output.abort(error);
    mp4.cancel().catch(() => {});
    throw error;
  } finally {
    drawer?.close();
    converter?.close();
  }
}

export async function transcode(media: Media, options: TranscodeOptions): Promise<RemuxResult> {
  checkExport(media, options);
  const settings: CopySettings = {
    ...options,
    codec: choiceOf('codec', options.codec, VIDEO_CODECS),
    height: numberOf('height', options.height, 2, 16384),
    bitrate: numberOf('bitrate', options.bitrate, 1000, 2e9),
    lut: undefined,
    overrides: overridesOf(options),
    viewpoint: {
      projection: 'flat',
      eye: 'left',
      yaw: 0,
      pitch: 0,
      fov: DEFAULT_FOV,
      desqueeze: numberOf('desqueeze', options.desqueeze, 1 / 16, 16),
    },
    selection: { ...PRIMARY_FRAME, filmGrain: options.filmGrain ?? true },
    burnIn: burnInOf(options),
    markers: checkMarkers(options.markers ?? []),
    sound: options.audioTracks?.map((id) => {
      const track = media.container.sound.find((candidate) => candidate.id === Number(id));
      if (!track) throw new TypeError(`\`audioTracks\` names ${id}, which is no audio track of this clip.`);
      return track;
    }),
  };
  let decoder: TileDecoder | undefined;
  return makeCopy(media, settings, async (signal) => ({
    lut: options.lut ? await loadLut(options.lut, { signal }) : undefined,
    decoder: (decoder = await startDecoder(options)),
  })).finally(() => decoder?.close());
}
