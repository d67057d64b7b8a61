// An export through the browser's encoders. Frames are decoded and painted side by side on the workers, and handed to
// the encoder in order, which holds them up when it has enough. No frame waits for a timer or a paint, so it goes on in a
// hidden tab.
import { choiceOf, numberOf } from '../base/check-options.js';
import { toApvError } from '../base/error.js';
import type { Rectangle } from '../bitstream/frame-header.js';
import { displaySize } from '../bitstream/geometry.js';
import { hdrColorOf, SRGB } from '../color/display.js';
import { loadLut } from '../color/load-lut.js';
import type { Lut } from '../color/lut.js';
import { overridesOf } from '../color/options.js';
import { type ColorOverrides, resolveColor } from '../color/picture-rule.js';
import type { SoundTrack } from '../container/container.js';
import type { Media, OpenMedia } from '../container/media.js';
import { startDecoder } from '../decoder/create-decoder.js';
import type { TileDecoder } from '../decoder/decoder.js';
import { inParallel } from '../export/frame-range.js';
import { checkExport, type ExportResult, runExport } from '../export/run-export.js';
import type { Job } from '../export/writer.js';
import { Painter, type PictureSettings } from '../picture/painter.js';
import type { ChannelChoice } from '../playback/sound/sound-mixer.js';
import { type FrameSelection, PRIMARY_FRAME } from '../playback/video/frame-set.js';
import type { Size } from '../render/placement.js';
import { DEFAULT_FOV, type Viewpoint } from '../render/viewpoint.js';
import { checkMarkers, type FullMarker } from '../review/marker.js';
import { openApvSource } from './apv-source.js';
import { openBrowserSource } from './browser-source.js';
import { chooseEncoding } from './encoding.js';
import type { FrameGeometry, FrameSource, SourceFrame } from './frame-source.js';
import { Mp4File } from './mp4-file.js';
import { burnInOf, type TranscodeOptions, VIDEO_CODECS } from './options.js';
import { Overlay } from './overlay.js';
import { sizeAt } from './sizes.js';
import { createSoundWriter } from './sound-writer.js';

/** All that decides an export, already checked. */
export interface ExportSettings extends Pick<
  TranscodeOptions,
  'codec' | 'dynamicRange' | 'height' | 'bitrate' | 'label'
> {
  /** The most that the shorter side may have. The filters can change the picture's shape, so it is no height yet. */
  shorterSide?: number;
  overrides: ColorOverrides;
  lut?: Lut;
  viewpoint: Viewpoint;
  selection: FrameSelection;
  markers: readonly FullMarker[];
  burnIn: readonly ('timecode' | 'frame')[];
  sound?: readonly SoundTrack[];
  channels?: ChannelChoice;
}

/** Frames of the `natural` shape fill the picture, and any others are fitted into it. */
function placeOf(geometry: FrameGeometry, natural: Size, size: Size): Rectangle | undefined {
  const { crop } = geometry;
  const own = displaySize(geometry, crop.x + crop.width, crop.y + crop.height);
  if (own.width * natural.height === own.height * natural.width) return undefined;
  const fitted = sizeAt(own, Math.min(size.height, (size.width * own.height) / own.width));
  const width = Math.min(size.width, fitted.width);
  const margin = (room: number): number => 2 * Math.floor(room / 4);
  return { x: margin(size.width - width), y: margin(size.height - fitted.height), width, height: fitted.height };
}

function blackPicture({ format, width, height }: PictureSettings): ArrayBuffer {
  const unit = format === 'I420' ? 1 : 4;
  const samples = new (format === 'I420' ? Uint8Array : Uint16Array)(1.5 * width * height);
  return samples.fill(128 * unit).fill(16 * unit, 0, width * height).buffer;
}

async function writeFrames(
  job: Job,
  settings: ExportSettings,
  {
    decoder,
    source,
    picture,
    file,
  }: { decoder: TileDecoder; source: FrameSource; picture: PictureSettings; file: Mp4File },
  onFrame: () => void,
): Promise<void> {
  const { media, from, to, output, report } = job;
  const painter = new Painter(decoder, picture);
  const overlay = new Overlay(picture, settings.markers);
  const paint = async (frame: SourceFrame): Promise<[SourceFrame, ArrayBuffer?]> => {
    const decoded = await frame.decode(picture);
    if (!decoded) return [frame];
    const { planes, geometry } = decoded;
    for (const field of resolveColor(planes.sideData, settings.overrides).unsupported)
      report(`H.273 ${field} is not supported, so the colours may be off.`);
    if (planes.planeCount === 4) report('The alpha is left out, and the picture lies over black.');
    return [
      frame,
      await painter.paint(planes, { geometry, place: placeOf(geometry, source.natural, picture) }, output.signal),
    ];
  };
  const ahead = decoder.framesInFlight(4 * media.video.width * media.video.height);
  // The picture before, without what was written over it, stands in for a frame that cannot be decoded.
  const latest = blackPicture(picture);
  for await (const [{ index, timestamp, duration }, painted] of inParallel(source.frames(), ahead, paint)) {
    const planes = painted ?? latest.slice(0);
    new Uint8Array(latest).set(new Uint8Array(planes));
    const counters = settings.burnIn.map((kind) => (kind === 'frame' ? `Frame ${index}` : media.timecodeOf(index)));
    overlay.writeOver(planes, index, [settings.label, ...counters].filter(Boolean).join('  '));
    await file.add(planes, timestamp - media.timeOf(from), duration, index >= to);
    onFrame();
  }
}

async function writeFile(
  job: Job,
  settings: ExportSettings,
  decoder: TileDecoder,
  source: FrameSource,
  onFrame: () => void,
): Promise<number> {
  const { media, report } = job;
  const { overrides, lut, viewpoint, shorterSide = Infinity } = settings;
  const { natural, sideData } = source;
  const height = Math.min(
    settings.height ?? Infinity,
    (natural.height * shorterSide) / Math.min(natural.width, natural.height),
  );
  const encoding = await chooseEncoding({ ...settings, height }, natural, media.frameRate, report);
  const sourceColor = resolveColor(sideData, overrides);
  const isHigh = settings.dynamicRange === 'high';
  const color = isHigh && !lut ? hdrColorOf(sourceColor) : SRGB;
  const keepsSignal = color !== SRGB && color.transfer === sourceColor.transfer;
  if (isHigh && color === SRGB)
    report(`The export has 10 bits but is SDR, as ${lut ? "a LUT's result" : 'the clip'} is.`);
  if (keepsSignal && sideData.hdr10Plus) report('The HDR10+ metadata is left out.');
  const picture: PictureSettings = { format: isHigh ? 'I420P10' : 'I420', ...encoding.size, color, overrides, lut };
  const sound = await createSoundWriter(job, settings.sound, settings.channels);
  const file = new Mp4File(job, picture, encoding, sound, keepsSignal ? sideData : undefined);
  try {
    await writeFrames(job, settings, { decoder, source, picture, file }, onFrame);
    await file.finish();
  } catch (error) {
    file.cancel();
    throw error;
  }
  if (media.video.sideData.spherical) report('The 360 picture is exported flat, without its mapping.');
  if ((media.video.sideData.stereo ?? 'mono') !== 'mono' && viewpoint.eye !== 'both')
    report('Only one eye of the stereo picture is exported.');
  return file.frames;
}

export function encodeRange<Options extends TranscodeOptions>(
  media: OpenMedia,
  options: Options,
  settings: ExportSettings,
): Promise<ExportResult<Options>> {
  return runExport(media, options, 'video/mp4', async (job, onFrame) => {
    const { signal } = job.output;
    const lut = options.lut ? await loadLut(options.lut, { signal }) : settings.lut;
    const decoder = await startDecoder(options);
    let source: FrameSource | undefined;
    try {
      const { selection, viewpoint } = settings;
      source = await (media.isApv
        ? openApvSource(job, decoder, selection, viewpoint)
        : openBrowserSource(job, viewpoint));
      return {
        frames: await writeFile(job, { ...settings, lut }, decoder, source, onFrame),
        damaged: source.isDamaged,
      };
    } catch (error) {
      signal.throwIfAborted();
      throw error instanceof RangeError ? error : toApvError(error, 'environment', 'The export failed');
    } finally {
      source?.close();
      decoder.close();
    }
  });
}

export async function transcode<Options extends TranscodeOptions>(
  media: Media,
  options: Options,
): Promise<ExportResult<Options>> {
  checkExport(media, options);
  const desqueeze = numberOf('desqueeze', options.desqueeze, 1 / 16, 16);
  const settings: ExportSettings = {
    codec: choiceOf('codec', options.codec, VIDEO_CODECS),
    dynamicRange: choiceOf('dynamicRange', options.dynamicRange, ['standard', 'high']),
    height: numberOf('height', options.height, 2, 16384),
    bitrate: numberOf('bitrate', options.bitrate, 1000, 2e9),
    label: options.label,
    overrides: overridesOf(options),
    viewpoint: { projection: 'flat', eye: 'left', yaw: 0, pitch: 0, fov: DEFAULT_FOV, desqueeze },
    selection: { ...PRIMARY_FRAME, filmGrain: options.filmGrain ?? true },
    burnIn: burnInOf(options),
    markers: checkMarkers(options.markers ?? []),
    sound: options.audioTracks?.map((id) => {
      const track = media.container.sound.find((candidate) => candidate.id === Number(id));
      if (!track) throw new TypeError(`\`audioTracks\` names ${id}, which is not an audio track of this clip.`);
      return track;
    }),
  };
  return encodeRange(media, options, settings);
}
