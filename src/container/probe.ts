// Tells the container by its content, never by its name.
import { hasSignature } from '../bitstream/access-unit.js';
import { uint32 } from '../bitstream/bytes.js';
import { ApvError, OtherFormatError } from '../base/error.js';
import { MIB } from '../base/limits.js';
import { type Container, skipped, type Warn } from './container.js';
import { readMatroska } from './matroska/reader.js';
import { findAccessUnit, hasOwnSize, isRawStream, readRawStream } from './raw/reader.js';
import { isMp4, isPhoto, readMp4, readMp4WithoutStart } from './mp4/reader.js';
import type { ByteSource } from '../source/byte-source.js';
import { FIRST_READ } from '../source/tuning.js';

const HEAD_SIZE: number = 32;
/** Matroska starts with this ID. */
const EBML: number = 0x1a45dfa3;
/** A live stream may be joined in the middle of a frame, and a frame may be this large. */
const GARBAGE_REACH: number = 16 * MIB;

const LOOK_ALIKES: readonly [RegExp, string][] = [
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer'],
  [/^\s*[{[]\s*["{]/, 'JSON'],
  [/^\s*<\?xml/, 'XML'],
  [/^#EXTM3U/, 'a playlist'],
  [/^RIFF....WAVE|^FORM....AIF|^ID3|^fLaC/s, 'an audio file'],
  [/^PK\x03\x04/, 'a ZIP archive'],
  [/^\x1f\x8b/, 'a gzip archive'],
  [/^.PNG/s, 'a PNG picture'],
  [/^\xff\xd8\xff/, 'a JPEG picture'],
];

/** Wrappers that keep each frame in one piece. */
const WRAPPERS: readonly [RegExp, string][] = [
  [/^RIFF....AVI /s, 'AVI'],
  [/^\x06\x0e\x2b\x34/, 'MXF'],
  [/^nut\/multimedia/, 'NUT'],
  [/^FLV\x01/, 'FLV'],
  [/^DKIF/, 'IVF'],
];
/** These cut frames up, so that signatures do not find them whole. */
const PACKETIZED: readonly [RegExp, string][] = [
  [/^OggS/, 'Ogg'],
  [/^\x30\x26\xb2\x75/, 'ASF'],
  [/^(.{4})?G\x40[\0\x11][\x10-\x1f\x30-\x3f]/s, 'MPEG-TS'],
  [/^\0\0\x01\xba/, 'MPEG-PS'],
];

/** The file starts as a kind of video file that is not read, such as AVI or MXF. */
export class OtherWrapperError extends OtherFormatError {}

function nameOf(head: Uint8Array, kinds: readonly [RegExp, string][]): string | undefined {
  return kinds.find(([pattern]) => pattern.test(String.fromCharCode(...head)))?.[1];
}

function refuseLookAlike(head: Uint8Array, { answer }: ByteSource): void {
  const text = String.fromCharCode(...head).replace(/^\xef\xbb\xbf/, '');
  const status = answer
    ? ` (HTTP ${answer.status}${answer.redirectedTo ? `, redirected to ${answer.redirectedTo}` : ''})`
    : '';
  const refuse = (message: string, Kind: typeof ApvError): never => {
    throw new Kind('unrecognized', message, { status: answer?.status });
  };
  if (head.length === 0) refuse(`The file is empty${status}.`, ApvError);
  if (/^\s*<[!a-z][\t\n\r -~]{3}/i.test(text)) {
    refuse(
      `This is a web page (HTML), not a video${status}. The server may be asking for a sign-in, or the URL may be wrong.`,
      answer ? ApvError : OtherFormatError,
    );
  }
  const kind = LOOK_ALIKES.find(([pattern]) => pattern.test(text))?.[1];
  if (kind) refuse(`This is ${kind}, not a video${status}.`, OtherFormatError);
}

export async function readContainer(source: ByteSource, warn: Warn, anyCodec: boolean): Promise<Container> {
  const head = (
    await source.read(0, source.kind === 'ranges' ? FIRST_READ : HEAD_SIZE, { ahead: FIRST_READ })
  ).subarray(0, HEAD_SIZE);
  if (isPhoto(head)) throw new OtherFormatError('unrecognized', 'This is a HEIF or AVIF photo, not a video.');
  if (isMp4(head)) return readMp4(source, head, warn, anyCodec);
  if (uint32(head, 0) === EBML) return readMatroska(source, warn, anyCodec);
  if (isRawStream(head)) return readRawStream(4, 'apv', warn);
  refuseLookAlike(head, source);
  const wrapper = nameOf(head, WRAPPERS);
  const packetized = nameOf(head, PACKETIZED);
  const first = packetized ? undefined : await findAccessUnit(source, 0, GARBAGE_REACH, true);
  if (first === undefined) {
    const name = wrapper ?? packetized;
    if (name)
      throw new OtherWrapperError(
        'unrecognized',
        `This is an ${name} file. If it holds APV, copy that into an MP4 first.`,
      );
    // A failed copy often leaves zeros, and erased flash memory reads as zeros or as ones.
    if (head.every((byte) => byte === 0) || head.every((byte) => byte === 0xff))
      throw new ApvError('unrecognized', 'This is not APV, MP4, MOV or Matroska: the start of the file is blank.');
    throw new OtherFormatError('unrecognized', 'This is not APV, MP4, MOV or Matroska.');
  }
  const movie = !wrapper && first > 0 && (await readMp4WithoutStart(source, first, warn));
  if (movie) return movie;
  if (wrapper || (first > 0 && !(await hasOwnSize(source, first)))) {
    const recovered = 'The frames were recovered from the data, without their audio and times.';
    warn(
      wrapper
        ? new OtherWrapperError('unsupported', `The file's wrapper (${wrapper}) is not supported. ${recovered}`)
        : new ApvError(
            'corrupt',
            `The start of the file is damaged, or its wrapper is of an unknown kind. ${recovered}`,
          ),
    );
    return readRawStream(first, 'apv', warn, true);
  }
  if (!hasSignature(head, 0)) warn(skipped(0, Math.max(0, first - 4)));
  return readRawStream(first, 'apv', warn);
}
