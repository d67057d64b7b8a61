// A block's frames (RFC 9559, 10).

import { uint16 } from '../../bitstream/bytes.js';
import type { Span } from '../../base/spans.js';
import { pcmFrameSize } from '../container.js';
import type { SampleBudget } from '../sample-budget.js';
import { packetLength } from '../sound/codec-config.js';
import type { ByteReader } from '../../source/byte-source.js';
import { readVint } from './ebml.js';
import { readLaces } from './lacing.js';
import type { MatroskaTrack } from './tracks.js';

/** A track number, a time and flags. */
const MAX_BLOCK_HEADER: number = 11;
const MAX_LACE_HEADER: number = 8192;
export const INVISIBLE: number = 0x08;

/** In seconds; 0 where nothing tells. */
function statedDuration(track: MatroskaTrack, size: number): number {
  const { defaultDuration, audio, strippedHeader } = track;
  if (!audio) return defaultDuration ?? 0;
  if (audio.pcm) return (size + (strippedHeader?.length ?? 0)) / (pcmFrameSize(audio) || Infinity) / audio.sampleRate;
  return defaultDuration ?? (packetLength({ ...track, audio }) ?? 0) / audio.sampleRate;
}

/** Adds the block's frames to their track, and returns the track, if it is one of those. */
export async function addBlock(
  source: ByteReader,
  [offset, end]: Span,
  timeOf: (relative: number) => number,
  tracks: MatroskaTrack[],
  budget: SampleBudget,
): Promise<MatroskaTrack | undefined> {
  const head = await source.read(offset, Math.min(end - offset, MAX_BLOCK_HEADER));
  const number = readVint(head, 0);
  const track = tracks.find(({ id }) => id === number?.value);
  const headerSize = (number?.length ?? 0) + 3;
  const data = offset + headerSize;
  const flags = head[headerSize - 1];
  if (!track || end <= data || (track.video && flags & INVISIBLE)) return undefined;
  const lacing = (flags >> 1) & 3;
  const { start = 0, sizes = [] } = lacing
    ? (readLaces(lacing, await source.read(data, Math.min(end - data, MAX_LACE_HEADER)), end - data) ?? {})
    : { sizes: [end - data] };
  budget.claim(sizes.length);
  const { samples } = track;
  let time = timeOf((uint16(head, headerSize - 3) << 16) >> 16) - track.codecDelay * samples.timescale;
  let at = data + start;
  sizes.forEach((size, lace) => {
    const stated = statedDuration(track, size) * samples.timescale;
    const previousGap = samples.count > 0 ? time - samples.time(samples.count - 1) : 0;
    const guessed = previousGap > 0 ? previousGap : samples.timescale / 30;
    // Laced sound of unknown length shares its block's time, and finds its place as it is decoded.
    const duration = stated || (track.audio && lace < sizes.length - 1 ? 0 : guessed);
    if (size > 0) samples.add(at, size, time, duration);
    time += duration;
    at += size;
  });
  return track;
}
