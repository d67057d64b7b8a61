// The cues of a text track: 3GPP timed text and WebVTT in MP4, and SubRip, WebVTT and SubStation Alpha in Matroska.
import { concat, uint16, utf8 } from '../../bitstream/bytes.js';
import { legacyHookDecode } from '@exodus/bytes/encoding-browser.js';
import { withUnixLines } from '../../base/lines.js';
import type { ByteReader } from '../../source/byte-source.js';
import type { Track } from '../container.js';
import { CUE_SLACK } from '../matroska/cues.js';
import { Master, readElementHeader, readVint } from '../matroska/ebml.js';
import { ID } from '../matroska/ids.js';
import type { OpenMedia } from '../media.js';
import { allBoxes, findBox, parseBoxes } from '../mp4/boxes.js';
import type { TimedText } from './chapters.js';

const MAX_CUE_BYTES: number = 2 ** 16;
const USUAL_BLOCK: number = 512;
/** This many samples are requested together, so that they can share a request. */
const CUES_AT_ONCE: number = 32;
/** In seconds, for a block that states none. */
const USUAL_DURATION: number = 3;
/** The fields before an event's text in a SubStation block. */
const SUBSTATION_FIELDS: RegExp = /^([^,]*,){8}/;

/** The times of a sample are in the track's ticks. */
interface Sample {
  bytes: Uint8Array;
  time: number;
  duration?: number;
}

async function inflate(bytes: Uint8Array): Promise<Uint8Array> {
  const reader = new Response(bytes as BodyInit).body!.pipeThrough(new DecompressionStream('deflate')).getReader();
  const parts: Uint8Array[] = [];
  for (let size = 0, part; size < MAX_CUE_BYTES && (part = (await reader.read()).value); size += part.length)
    parts.push(part);
  await reader.cancel();
  return concat(parts).subarray(0, MAX_CUE_BYTES);
}

async function textOf({ codec, text, strippedHeader }: Track, stored: Uint8Array): Promise<string> {
  const bytes = text!.deflated ? await inflate(stored) : strippedHeader ? concat([strippedHeader, stored]) : stored;
  if (codec === 'wvtt')
    return allBoxes(parseBoxes(bytes), 'vttc')
      .flatMap(({ body }) => findBox(parseBoxes(body), 'payl') ?? [])
      .map(({ body }) => utf8(body))
      .join('\n');
  if (!text!.durations) return withUnixLines(legacyHookDecode(bytes.subarray(2, 2 + uint16(bytes, 0))));
  const content = withUnixLines(legacyHookDecode(bytes));
  // WebM's blocks start with a line each for the cue's identifier and its settings.
  if (codec.startsWith('D_')) return content.replace(/^.*\n.*\n/, '');
  return /ASS|SSA/.test(codec) ? content.replace(SUBSTATION_FIELDS, '') : content;
}

/** The track's block group that a cue points to. */
async function readCuedBlock(
  source: ByteReader,
  track: Track,
  offset: number,
  signal: AbortSignal,
): Promise<Omit<Sample, 'time'> | undefined> {
  const head = await source.read(offset, USUAL_BLOCK, { signal });
  for (let at = 0; at <= CUE_SLACK; at++) {
    const header = readElementHeader(head, at);
    if (header?.id !== ID.blockGroup || header.size > MAX_CUE_BYTES) continue;
    const group = new Master(await source.read(offset + at + header.headerSize, header.size, { signal }));
    const block = group.bytes(ID.block);
    const number = block && readVint(block, 0);
    if (number?.value === track.id)
      return { bytes: block!.subarray(number.length + 3), duration: group.unsigned(ID.blockDuration) };
  }
  return undefined;
}

async function* inBatches<T>(from: number, to: number, read: (index: number) => Promise<T>): AsyncGenerator<T> {
  for (let first = from; first < to; first += CUES_AT_ONCE)
    yield* await Promise.all(Array.from({ length: Math.min(CUES_AT_ONCE, to - first) }, (_, i) => read(first + i)));
}

async function* samplesOf(media: OpenMedia, track: Track, signal: AbortSignal): AsyncGenerator<Sample> {
  const { source, indexer, container } = media;
  const { samples, text } = track;
  const read = async (i: number): Promise<Sample> => ({
    time: samples.time(i),
    duration: text!.durations ? text!.durations[i] : samples.duration(i),
    bytes: await source.read(samples.offset(i), Math.min(MAX_CUE_BYTES, samples.size(i)), { signal }),
  });
  let next = 0;
  // A block's duration follows it, so a sample is whole only once the scan has reached a frame.
  while (!indexer.done && !indexer.cues) {
    if (next < samples.count) yield* inBatches(next, (next = samples.count), read);
    else await indexer.progress.next(signal);
  }
  // Where cues stand in for the scan, they mostly name the subtitles too.
  const cues = indexer.cues && text!.durations && (await container.sections!.readIndex!(source, track));
  if (cues?.count) {
    const readCued = async (i: number): Promise<Sample | undefined> => {
      const block = await readCuedBlock(source, track, cues.offset(i), signal);
      return block && { ...block, time: cues.time(i) };
    };
    let found = 0;
    for await (const sample of inBatches(next, cues.count, readCued)) if (sample && ++found) yield sample;
    if (found > 0 || next >= cues.count) return;
  }
  for (; next < samples.count || !indexer.done; await indexer.until(() => samples.count > next, signal, Infinity))
    yield* inBatches(next, (next = samples.count), read);
}

/** As the file's index comes to them. The text may hold markup. */
export async function* readText(media: OpenMedia, track: Track, signal: AbortSignal): AsyncGenerator<TimedText> {
  const { timescale } = track.samples;
  for await (const { bytes, time, duration = USUAL_DURATION * timescale } of samplesOf(media, track, signal)) {
    const text = (await textOf(track, bytes)).trim();
    const start = time / timescale - media.timeline.origin;
    if (text) yield { start, end: start + duration / timescale, text };
  }
}
