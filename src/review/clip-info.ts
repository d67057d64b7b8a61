// A clip's info as plain JSON.
import { parseAccessUnit } from '../bitstream/access-unit.js';
import { findFrame } from '../bitstream/coded-frame.js';
import { type ChromaFormat, chromaFormatOf, type FrameHeader } from '../bitstream/frame-header.js';
import { displaySize } from '../bitstream/geometry.js';
import { payloadsOf } from '../bitstream/metadata/metadata.js';
import type { Packet } from '../bitstream/packet.js';
import { levelName, profileName } from '../bitstream/profiles.js';
import { mergeSideData, type SideData } from '../bitstream/metadata/side-data.js';
import { labelOf } from '../color/code-points.js';
import { resolveColor } from '../color/picture-rule.js';
import type { ContainerFormat } from '../container/container.js';
import { codingOf, knownCodec } from '../container/codecs.js';
import type { OpenMedia, TrackInfo } from '../container/media.js';
import { type ClipTiming, timingOf } from './clip-timing.js';

/** A spread of this many frames gives the bit rate, however long the clip. */
const RATE_SAMPLES: number = 512;

/** What `describe` gives. What concerns a picture is that of the first frame. */
export interface ClipInfo extends ClipTiming {
  /** The container's format. */
  format: ContainerFormat;
  /** `apv`, `h264`, `hevc`, `av1`, `vp9`, `vp8` or `prores`, and for most others the container's own label. */
  codec: string;
  /** In seconds. */
  duration: number;
  /** The coded size. */
  width: number;
  /** The coded height in pixels. */
  height: number;
  /** The size after cropping, pixel aspect and rotation. */
  displayWidth: number;
  /** The height as shown, after the crop, the pixel aspect and the rotation. */
  displayHeight: number;
  /** Degrees clockwise, after any mirroring from left to right. */
  rotation: number;
  /** Whether the picture is shown mirrored. */
  mirrored: boolean;
  /** The width of a pixel over its height. */
  pixelAspect: number;
  /** The sampling of the planes, such as `4:2:2`. */
  chromaFormat: ChromaFormat | '4:2:0';
  /** The bits in a sample. */
  bitDepth: number;
  /** The name of the codec's profile. */
  profile: string;
  /** The codec's level. */
  level: string;
  /** APV's band. It is 0 for other codecs. */
  band: number;
  /** Of the pictures, in bits a second. */
  bitRate: number;
  /** As the player shows it, by name. `sideData.color` has the H.273 numbers that the file states. */
  color: {
    primaries: string;
    transfer: string;
    matrix: string;
    range: 'limited' | 'full';
    toneMap: 'bt2390' | 'hdr10plus' | 'clip' | 'none';
    /** Of HDR alone. */
    peakNits?: number;
  };
  /** The colour, the HDR data and the other metadata of the first frame. */
  sideData: SideData;
  /** All tracks of the file. */
  tracks: TrackInfo[];
  /** The clip's metadata as text. It may hold the location. */
  tags: Record<string, string>;
}

export type FrameInfo = Pick<
  ClipInfo,
  'width' | 'height' | 'chromaFormat' | 'bitDepth' | 'profile' | 'level' | 'band' | 'sideData'
>;

export function apvFrameInfo(header: FrameHeader, sideData: SideData): FrameInfo {
  return {
    width: header.width,
    height: header.height,
    chromaFormat: chromaFormatOf(header),
    bitDepth: header.companded ? 16 : header.bitDepth,
    profile: profileName(header.profile),
    level: levelName(header.level),
    band: header.band,
    sideData,
  };
}

/** A frame of another codec is described by its container. */
export function frameInfoOf({ isApv, video, container }: OpenMedia, packet?: Packet): FrameInfo {
  if (!isApv || !packet) {
    const { width, height, codecConfig, sideData } = video;
    const coding = codingOf(container.video.codec, codecConfig, packet?.data);
    return { width, height, ...coding, band: 0, sideData: mergeSideData(undefined, [], sideData) };
  }
  const accessUnit = parseAccessUnit(packet.data);
  const { header, unit } = findFrame(accessUnit, 'primary');
  return apvFrameInfo(header, mergeSideData(header.color, payloadsOf(accessUnit, unit.groupId), packet.sideData));
}

export function bitRateOf({ samples, frameCount, duration }: OpenMedia): number {
  const count = Math.min(frameCount, RATE_SAMPLES);
  let bytes = 0;
  for (let i = 0; i < count; i++) bytes += samples.size(Math.floor((i * frameCount) / count));
  return Math.round((8 * bytes * frameCount) / count / duration);
}

export function infoOf(media: OpenMedia, { width, height, sideData, ...coding }: FrameInfo): ClipInfo {
  const label = media.container.video.codec;
  const { format, duration, tracks, tags } = media;
  const { geometry } = media.video;
  const shown = displaySize(geometry, width, height);
  const color = resolveColor(sideData, {});
  const info: ClipInfo = {
    format,
    codec: knownCodec(label)?.codec ?? label,
    ...timingOf(media),
    duration,
    width,
    height,
    displayWidth: shown.width,
    displayHeight: shown.height,
    rotation: geometry.rotation,
    mirrored: geometry.mirrored,
    pixelAspect: geometry.pixelAspect,
    ...coding,
    bitRate: bitRateOf(media),
    color: {
      primaries: labelOf('primaries', color.primaries),
      transfer: labelOf('transfer', color.transfer),
      matrix: labelOf('matrix', color.matrix),
      range: color.fullRange ? 'full' : 'limited',
      toneMap: color.toneMap,
      peakNits: color.toneMap === 'none' ? undefined : color.peak,
    },
    sideData,
    tracks,
    tags,
  };
  return JSON.parse(JSON.stringify(info)) as ClipInfo;
}
