// Mediabunny writes no timecode, so the track is added to its index.
import { uint32 } from '../bitstream/bytes.js';
import { box, u32 } from '../export/mp4/box-writer.js';
import { timecodeRuns } from '../export/tracks/timecode-cutter.js';
import { TrackWriter } from '../export/mp4/track-writer.js';
import type { Job } from '../export/writer.js';
import { allBoxes, findBox, parseBoxes } from '../container/mp4/boxes.js';

/** Frames of all the usual rates last a whole number of its ticks. */
const TIMESCALE: number = 120000;
const BOX_HEADER: number = 8;

/** Gives the boxes that take the place of `moov`, at the output's position. */
export function withTimecode(job: Job, moov: Uint8Array): Uint8Array[] {
  const { media, from, to, output } = job;
  if (!media.container.timecode && from === 0) return [moov];
  const { children } = parseBoxes(moov)[0];
  const header = findBox(children, 'mvhd')!;
  const tracks = allBoxes(children, 'trak');
  const writer = new TrackWriter(tracks.length + 1, 'tmcd', TIMESCALE);
  const { runs, entries } = timecodeRuns(job, from, media.timeOf(Math.min(to + 1, media.frameCount)), writer);
  let offset = output.position + BOX_HEADER;
  for (const run of runs) {
    writer.addChunk(run, offset);
    offset += 4 * run.sizes.length;
  }
  const changed = new Map([
    [header, box('mvhd', header.body.subarray(0, -4), u32(writer.id + 1))],
    [tracks[0], box('trak', tracks[0].body, box('tref', box('tmcd', u32(writer.id))))],
  ]);
  const timecode = writer.trackBox({ entries }, { timescale: uint32(header.body, header.body[0] === 1 ? 20 : 12) });
  return [
    box('mdat', ...runs.flatMap(({ parts }) => parts)),
    box('moov', ...children.map((child) => changed.get(child) ?? child.bytes), timecode),
  ];
}
