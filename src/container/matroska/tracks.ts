// Matroska's track entries.
import { concat, copyOf } from '../../bitstream/bytes.js';
import { checkLimit } from '../../base/limits.js';
import { type Track } from '../container.js';
import { SampleTable } from '../sample-table.js';
import { Master } from './ebml.js';
import { ID } from './ids.js';
import { trackLanguage } from './language.js';
import { readAudio } from './sound-track.js';
import { videoCodec, readVideo } from './video-track.js';

export interface MatroskaTrack extends Track {
  /** In seconds. */
  defaultDuration?: number;
  codecDelay: number;
  uid?: number;
  /** Compressed or encrypted, by more than stripping a header. */
  encoded: boolean;
}

const SUBTITLE_TRACK: number = 17;
const ZLIB: number = 0;
const HEADER_STRIPPING: number = 3;
const SCOPE_BLOCKS: number = 1;
const SCOPE_PRIVATE: number = 2;
const MAX_STRIPPED: number = 4096;

/** What was stripped from the blocks and from the private data. Undefined for any other encoding. */
function readEncodings(entry: Master): { blocks?: Uint8Array; private?: Uint8Array } | undefined {
  const [body, another] = entry.master(ID.contentEncodings).each(ID.contentEncoding);
  if (!body) return {};
  const encoding = new Master(body);
  const compression = encoding.master(ID.compression);
  if (
    another ||
    encoding.unsigned(ID.encodingType) ||
    compression.unsigned(ID.compressionAlgorithm) !== HEADER_STRIPPING
  )
    return undefined;
  const bytes = copyOf(compression.bytes(ID.compressionSettings) ?? new Uint8Array(0));
  const scope = encoding.unsigned(ID.encodingScope) ?? SCOPE_BLOCKS;
  if (bytes.length > MAX_STRIPPED) return undefined;
  return { blocks: scope & SCOPE_BLOCKS ? bytes : undefined, private: scope & SCOPE_PRIVATE ? bytes : undefined };
}

export function readTracks(tracks: Master, info: Master | undefined): MatroskaTrack[] {
  const timescale = 1e9 / (info?.unsigned(ID.timestampScale) || 1e6);
  const duration = info?.float(ID.duration) ?? 0;
  const statedDuration = duration > 0 ? duration / timescale : undefined;
  const entries = tracks.bodies(ID.trackEntry);
  checkLimit('tracks in a file', entries.length);
  return entries.map((body): MatroskaTrack => {
    const entry = new Master(body);
    const codecId = entry.text(ID.codecId);
    const stored = entry.bytes(ID.codecPrivate);
    const stripped = readEncodings(entry);
    const data = stored && stripped?.private ? concat([stripped.private, stored]) : stored;
    const defaultDuration = (entry.unsigned(ID.defaultDuration) ?? 0) / 1e9 || undefined;
    const track: MatroskaTrack = {
      id: entry.unsigned(ID.trackNumber) ?? 0,
      type: 'other',
      codec: codecId,
      enabled: entry.unsigned(ID.flagEnabled) !== 0 && entry.unsigned(ID.flagDefault) !== 0,
      samples: new SampleTable(timescale),
      statedDuration,
      defaultDuration,
      codecDelay: (entry.unsigned(ID.codecDelay) ?? 0) / 1e9,
      // A player picks one track of each kind (RFC 9559, 19).
      alternateGroup: 1,
      label: entry.text(ID.name),
      language: trackLanguage(entry.text(ID.language) || 'eng', entry.text(ID.languageBcp47)),
      uid: entry.unsigned(ID.trackUid),
      encoded: !stripped,
      strippedHeader: stripped?.blocks,
    };
    const type = entry.unsigned(ID.trackType);
    if (type === 1) {
      const codec = videoCodec(codecId, data);
      const byFfmpeg = !!info?.text(ID.muxingApp).startsWith('Lavf');
      const video = readVideo(
        entry.master(ID.video),
        codecId === 'V_QUICKTIME' && codec === 'apv' ? data : undefined,
        byFfmpeg,
      );
      return {
        ...track,
        type: 'video',
        codec,
        video: {
          ...video,
          codecConfig: codec === 'apv' ? undefined : data,
          statedRate: defaultDuration && 1 / defaultDuration,
        },
      };
    }
    if (type === SUBTITLE_TRACK && /^(S_TEXT|D_WEBVTT)\//.test(codecId)) {
      const encoding = entry.master(ID.contentEncodings).master(ID.contentEncoding);
      const algorithm =
        encoding.bytes(ID.compression) && (encoding.master(ID.compression).unsigned(ID.compressionAlgorithm) ?? ZLIB);
      if (stripped || algorithm === ZLIB)
        track.text = {
          kind: 'subtitles',
          deflated: !stripped,
          durations: [],
          isForced: !!entry.unsigned(ID.flagForced),
        };
    }
    if (type !== 2) return track;
    const { codec, audio } = readAudio(entry.master(ID.audio), codecId, data);
    return stripped
      ? { ...track, type: 'audio', codec, audio }
      : { ...track, type: 'audio', codec: `${codec}, compressed or encrypted`, audio: { ...audio, pcm: undefined } };
  });
}
