// The frames of an APV clip, as the player decodes them.
import { grainPayloadOf } from '../bitstream/metadata/film-grain.js';
import type { Packet } from '../bitstream/packet.js';
import type { TileDecoder } from '../decoder/decoder.js';
import { readPackets } from '../export/frame-range.js';
import { reportLostGrain } from '../export/remux/grain-keeper.js';
import type { Job } from '../export/writer.js';
import { decodingScale, planesOf } from '../picture/planes.js';
import { decodeFrameSet, filterPacket, type FrameSelection, type QualityOf } from '../playback/video/frame-set.js';
import type { Size } from '../render/placement.js';
import { geometryOf, naturalSize, type PictureFormat, type Viewpoint } from '../render/viewpoint.js';
import { frameInfoOf } from '../review/clip-info.js';
import type { FrameSource, SourceFrame } from './frame-source.js';

/** A range can be exported if one of its first this many frames can be read. */
const FRAMES_TRIED: number = 8;

export async function openApvSource(
  job: Job,
  decoder: TileDecoder,
  selection: FrameSelection,
  viewpoint: Viewpoint,
): Promise<FrameSource> {
  const { media, from, output, report } = job;
  const { signal } = output;
  const formatOf = ({ width, height }: Size, { sideData, framing }: Packet): PictureFormat => ({
    width,
    height,
    video: media.video,
    sideData,
    framing,
  });
  let isDamaged = false;

  async function describeFirst(index: number): Promise<Pick<FrameSource, 'natural' | 'sideData'>> {
    const source = await media.getPacket(index, { signal });
    try {
      const packet = filterPacket(source, selection);
      const info = frameInfoOf(media, packet);
      return { natural: naturalSize(viewpoint, formatOf(info, packet)), sideData: info.sideData };
    } catch (error) {
      if (index + 1 >= from + FRAMES_TRIED || !(await media.has(index + 1, signal))) throw error;
      return describeFirst(index + 1);
    }
  }

  async function decode(source: Packet, size: Size): ReturnType<SourceFrame['decode']> {
    // Film grain is defined at full size.
    const quality: QualityOf = (header, packet) => ({
      scale:
        selection.filmGrain && grainPayloadOf(packet.data)
          ? 1
          : decodingScale(geometryOf(viewpoint, formatOf(header, packet)), size),
      minScale: 1,
    });
    const {
      frame,
      packet = source,
      error,
    } = await decodeFrameSet(decoder, source, { selection, quality, priority: 'normal', signal });
    if (error?.code === 'environment') throw error;
    if (selection.filmGrain) reportLostGrain(job, source, packet);
    media.source.recycle?.(source.data);
    if (error) report(`A frame that cannot be decoded repeats the one before. ${error.message}`);
    if (frame?.damagedTiles.length) report('Damaged tiles are concealed.');
    isDamaged ||= !!error || !!frame?.damagedTiles.length;
    if (!frame) return undefined;
    const planes = planesOf(frame);
    return { planes, geometry: geometryOf(viewpoint, formatOf(planes, packet)) };
  }

  return {
    ...(await describeFirst(from)),
    get isDamaged(): boolean {
      return isDamaged;
    },
    async *frames(): AsyncGenerator<SourceFrame> {
      for await (const packet of readPackets(job)) {
        const { index, timestamp, duration } = packet;
        yield { index, timestamp, duration, decode: (size) => decode(packet, size) };
      }
    },
    close: () => {},
  };
}
