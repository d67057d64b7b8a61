// Subtitles and timed metadata of an MP4 or MOV, whose samples are copied as they are.
import { fourcc } from '../../bitstream/bytes.js';
import { ApvError } from '../../base/error.js';
import { checkLimit } from '../../base/limits.js';
import { findBox } from '../../container/mp4/boxes.js';
import { addThroughEdits, applyEdits, readEdits } from '../../container/mp4/edit-list.js';
import { FragmentReader } from '../../container/mp4/fragments.js';
import { loadBox } from '../../container/mp4/load-box.js';
import { handlerNameOf } from '../../container/mp4/metadata.js';
import type { MovieTrack } from '../../container/mp4/movie.js';
import { readSamples } from '../../container/mp4/sample-boxes.js';
import { topLevelBoxes } from '../../container/mp4/top-level.js';
import { SampleBudget } from '../../container/sample-budget.js';
import { SampleTable } from '../../container/sample-table.js';
import { box, u16 } from '../mp4/box-writer.js';
import { type Scrub, scrubFor, scrubText } from '../mp4/location.js';
import type { SideSample, SideTrack } from './side-track-cutter.js';
import { type Job, LOCATION_LEFT_OUT, secondsOf } from '../writer.js';

const METADATA_CODECS: readonly string[] = ['camm', 'gpmd', 'mebx', 'mett', 'metx', 'urim', 'rtmd'];
const SAMPLES_AT_ONCE: number = 64;

function handlerOf({ trak }: MovieTrack): string {
  return fourcc(findBox(trak.children, 'mdia', 'hdlr')?.body ?? new Uint8Array(0), 8);
}

export function isTimedMetadata(track: MovieTrack): boolean {
  return track.type === 'other' && (handlerOf(track) === 'meta' || METADATA_CODECS.includes(track.codec));
}

/** The player has no use for these tracks, so they are indexed only now. The edits are applied as for captions. */
async function indexSamples({ media }: Job, original: MovieTrack): Promise<SampleTable> {
  const { source, container } = media;
  const edits = readEdits(findBox(original.trak.children, 'edts', 'elst'), original.movieTick);
  const track = { ...original, edits, samples: new SampleTable(original.samples.timescale) };
  const budget = new SampleBudget(source);
  readSamples(track, source.size ?? Infinity, budget);
  applyEdits(track, budget);
  if (!findBox(container.movieBox!.children, 'mvex')) return track.samples;
  const reader = new FragmentReader(container.movieBox!, [track]);
  for await (const placed of topLevelBoxes(source)) {
    const moof = placed.type === 'moof' && (await loadBox(source, placed.offset, placed));
    for (const sample of moof ? reader.samplesOf(track, moof, placed.offset) : []) {
      budget.claim(1);
      if (sample.offset + sample.size <= source.size!) addThroughEdits(track, sample);
    }
  }
  return track.samples;
}

/** `empty` stands in for a subtitle that is left out. Metadata has no such sample, so the one before lasts longer. */
async function* readRange(
  job: Job,
  table: SampleTable,
  indices: number[],
  scrub: Scrub | undefined,
  empty: Uint8Array | undefined,
): AsyncGenerator<SideSample, void> {
  const { media, output } = job;
  const [from, to] = secondsOf(job);
  const timeOf = (index: number): number => table.time(index) / table.timescale - media.timeline.origin;
  for (let first = 0; first < indices.length; first += SAMPLES_AT_ONCE) {
    const batch = indices.slice(first, first + SAMPLES_AT_ONCE);
    const samples = await Promise.all(
      batch.map((index) => media.source.read(table.offset(index), table.size(index), { signal: output.signal })),
    );
    for (const [i, index] of batch.entries()) {
      const scrubbed = scrub ? scrub(samples[i]) : samples[i];
      if (scrubbed !== samples[i]) job.report(LOCATION_LEFT_OUT);
      const bytes = scrubbed ?? empty;
      // A subtitle can be shortened. Readings are spread over their sample's whole time, so an edit trims that one.
      const start = empty ? Math.max(timeOf(index), from) : timeOf(index);
      const end = empty ? Math.min(timeOf(index + 1), to) : timeOf(index + 1);
      if (bytes) yield { start: start - from, end: end - from, bytes, entry: table.part(index) };
    }
  }
}

/** Gives undefined, with a warning, for a track that cannot be copied. */
export async function copiedTrack(job: Job, track: MovieTrack): Promise<SideTrack | undefined> {
  const { media, keepLocation, report } = job;
  const name = `Track ${track.id} (${track.codec})`;
  const scrub = keepLocation ? undefined : track.text ? scrubText : scrubFor(track);
  if (!keepLocation && !scrub) return void report(`${name} is left out, as its metadata may tell the location.`);
  let table: SampleTable;
  const indices: number[] = [];
  try {
    table = await indexSamples(job, track);
    const [from, to] = secondsOf(job).map((time) => Math.round((time + media.timeline.origin) * table.timescale));
    for (let i = table.indexAt(from); i < table.count && table.time(i) < to; i++) {
      checkLimit('bytes in a packet of audio', table.size(i));
      if (table.time(i + 1) > from || table.time(i) >= from) indices.push(i);
    }
  } catch (error) {
    if (!(error instanceof ApvError) || error.code === 'network') throw error;
    return void report(`${name} is left out. ${error.message}`);
  }
  const empty = track.text && (track.codec === 'wvtt' ? box('vtte') : u16(0));
  const version = findBox(track.sampleBoxes, 'stsd')!.body[0];
  return {
    handler: handlerOf(track),
    handlerName: handlerNameOf(track.trak),
    timescale: table.timescale,
    entries: track.entryBoxes.map(({ bytes }) => ({ bytes, version })),
    source: track,
    references: track.text ? undefined : { cdsc: 1 },
    samples: readRange(job, table, indices, scrub, empty),
    maxSize: indices.reduce((sum, index) => sum + table.size(index), 0),
  };
}
