// The sample entries of an exported MP4.
import { ascii, concat } from '../../bitstream/bytes.js';
import { writeContentLight, writeMasteringDisplay } from '../../bitstream/metadata/mastering.js';
import { UNSPECIFIED, type SphericalMapping } from '../../bitstream/metadata/side-data.js';
import { dOpsOf } from '../../container/sound/codec-config.js';
import { isPlayableSound, type AudioDetails, type SampleEntry, type SoundTrack } from '../../container/container.js';
import { STEREO_MODES } from '../../container/mp4/visual-entry.js';
import { DROP_FRAME, WRAPS_AT_24_HOURS } from '../../container/mp4/timecode-track.js';
import { NO_BOUNDS } from '../../container/spherical.js';
import type { TimecodeFormat } from '../../container/timecode.js';
import { box, fullBox, MAX_UINT32, u16, u32, u8, zeros, type Part } from './box-writer.js';
import type { Survey } from '../survey.js';
import type { Geometry } from '../../bitstream/geometry.js';
import { ISO_SPEAKERS } from '../../container/sound/speakers.js';

const UNKNOWN_POSITION: number = 127;
const FLAC_HEADER_SIZE: number = 42;
const DPI_72: number = 72 * 65536;

function entry(type: string, ...parts: Part[]): Uint8Array {
  return box(type, zeros(6), u16(1), ...parts);
}

/** The fraction with the smallest denominator that is as good as exact. */
export function toFraction(value: number): [number, number] {
  let denominator = 1;
  while (denominator < 65535 && Math.abs(value * denominator - Math.round(value * denominator)) > 1e-6) denominator++;
  return [Math.round(value * denominator), denominator];
}

function sphericalBox({ projection, yaw, pitch, roll, bounds = NO_BOUNDS, padding = 0 }: SphericalMapping): Part {
  const edges = [bounds.top, bounds.bottom, bounds.left, bounds.right].map((share) =>
    Math.min(MAX_UINT32, Math.round(share * 2 ** 32)),
  );
  const pose = fullBox('prhd', 0, 0, u32(...[yaw, pitch, roll].map((degrees) => Math.round(degrees * 65536))));
  const data = projection === 'cubemap' ? fullBox('cbmp', 0, 0, u32(0, padding)) : fullBox('equi', 0, 0, u32(...edges));
  return projection !== 'mesh' && box('sv3d', fullBox('svhd', 0, 0, ascii('apv-player\0')), box('proj', pose, data));
}

/** How the pictures of a file are coded. */
export interface Coding {
  isQuickTime?: boolean;
  /** Gives the entry's type, the compressor's name, the depth in bits, and the boxes for the codec and the colour. */
  describe(survey: Survey): { type: string; name: string; depth: number; boxes: Part[] };
}

export const APV_CODING: Coding = {
  describe({ formats, sideData: { color = {} } }) {
    const codes = [color.primaries, color.transfer, color.matrix].map((code) => code ?? UNSPECIFIED);
    const configuration = [...formats].flatMap(([type, entries]) => [u8(type, entries.size), ...entries.values()]);
    const boxes = [
      fullBox('apvC', 0, 0, u8(1, formats.size), concat(configuration)),
      (color.fullRange || codes.some((code) => code !== UNSPECIFIED)) &&
        box('colr', ascii('nclx'), u16(...codes), u8(color.fullRange ? 0x80 : 0)),
    ];
    return { type: 'apv1', name: 'APV Coding', depth: 24, boxes };
  },
};

export function videoEntry(
  coding: Coding,
  survey: Survey,
  width: number,
  height: number,
  { crop, pixelAspect }: Geometry,
  fieldOrder: number | undefined,
): Uint8Array {
  const { masteringDisplay, contentLight, spherical, stereo } = survey.sideData;
  const { type, name, depth, boxes } = coding.describe(survey);
  return entry(
    type,
    zeros(16),
    u16(width, height),
    u32(DPI_72, DPI_72, 0),
    u16(1),
    u8(name.length),
    ascii(name.padEnd(31, '\0')),
    u16(depth, 0xffff),
    ...boxes,
    fieldOrder === undefined ? coding.isQuickTime && box('fiel', u8(1, 0)) : box('fiel', u8(2, fieldOrder)),
    masteringDisplay && box('mdcv', writeMasteringDisplay(masteringDisplay, 'box')),
    contentLight && box('clli', writeContentLight(contentLight)),
    stereo && STEREO_MODES.includes(stereo) && fullBox('st3d', 0, 0, u8(STEREO_MODES.indexOf(stereo))),
    spherical && sphericalBox(spherical),
    crop &&
      box(
        'clap',
        u32(crop.width, 1, crop.height, 1, 2 * crop.x + crop.width - width, 2, 2 * crop.y + crop.height - height, 2),
      ),
    box('pasp', u32(...toFraction(pixelAspect))),
  );
}

function descriptor(tag: number, ...parts: Uint8Array[]): Uint8Array {
  const body = concat(parts);
  return concat([u8(tag, ...[21, 14, 7].map((shift) => 0x80 | (body.length >> shift)), body.length & 0x7f), body]);
}

function channelLayout({ channels, speakers }: AudioDetails): Part {
  if (!speakers) return channels <= 2 && fullBox('chnl', 0, 0, u8(1, channels), zeros(8));
  const positions = speakers.map((speaker) => ISO_SPEAKERS.indexOf(speaker.replace(/^D/, 'F')));
  return fullBox('chnl', 0, 0, u8(1, 0, ...positions.map((position) => (position < 0 ? UNKNOWN_POSITION : position))));
}

/** Undefined for sound that an MP4 cannot be told how to hold. */
export function soundEntry(track: SoundTrack, fromMp4: boolean): SampleEntry | undefined {
  const { codec, audio } = track;
  const { channels, sampleRate, pcm, description, sampleEntry, speakers } = audio;
  if (fromMp4 && sampleEntry && !pcm) return sampleEntry;
  if (!isPlayableSound(track) || (pcm?.encoding === 'unsigned' && pcm.bits > 8)) return undefined;
  // A rate past 16 bits needs srat, and so version 1 of the entry and of stsd (ISO/IEC 14496-12, 12.2.3). Codecs tell their own.
  const version = Number(sampleRate > 0xffff && !!pcm);
  const sound = (type: string, ...boxes: Part[]): SampleEntry => ({
    version,
    bytes: entry(
      type,
      u16(version, 0, 0, 0, channels, pcm?.bits ?? 16, 0, 0, sampleRate > 0xffff ? version : sampleRate, 0),
      version > 0 && fullBox('srat', 0, 0, u32(sampleRate)),
      (!!pcm || (!!speakers && channels <= 2)) && channelLayout(audio),
      ...boxes,
    ),
  });
  const stream = (objectType: number, ...setup: Uint8Array[]): SampleEntry => {
    const decoderConfig = descriptor(4, u8(objectType, 0x15), zeros(11), ...setup);
    return sound('mp4a', fullBox('esds', 0, 0, descriptor(3, zeros(3), decoderConfig, descriptor(6, u8(2)))));
  };
  if (pcm?.bits === 8) return sound(pcm.encoding === 'unsigned' ? 'raw ' : 'twos');
  if (pcm)
    return sound(
      pcm.encoding === 'float' ? 'fpcm' : 'ipcm',
      fullBox('pcmC', 0, 0, u8(Number(pcm.littleEndian), pcm.bits)),
    );
  if (codec === 'mp3') return stream(sampleRate < 32000 ? 0x69 : 0x6b);
  if (!description) return undefined;
  if (codec === 'opus') return sound('Opus', box('dOps', dOpsOf(description)));
  // The first FLAC block is STREAMINFO, which is also the last one here.
  if (codec === 'flac')
    return sound('fLaC', fullBox('dfLa', 0, 0, u8(0x80), description.subarray(5, FLAC_HEADER_SIZE)));
  return codec === 'aac' ? stream(0x40, descriptor(5, description)) : undefined;
}

export function timecodeEntry({ rate, exactRate, dropFrame, wraps }: TimecodeFormat): Uint8Array {
  const flags = (dropFrame ? DROP_FRAME : 0) | (wraps ? WRAPS_AT_24_HOURS : 0);
  const exact = Math.abs((rate * 1000) / exactRate - Math.round((rate * 1000) / exactRate)) < 1e-3;
  const fraction = exact ? [rate * 1000, Math.round((rate * 1000) / exactRate)] : toFraction(exactRate);
  return entry('tmcd', u32(0, flags, ...fraction), u8(rate > 0xff ? 0 : rate, 0));
}
