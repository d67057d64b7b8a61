// Chooses what becomes of each track that is neither the picture, audio nor the timecode.
import type { Track } from '../../container/container.js';
import type { MovieTrack } from '../../container/mp4/movie.js';
import type { TimedText } from '../../container/text/chapters.js';
import { copiedTrack, isTimedMetadata } from './copied-tracks.js';
import type { SideTrack } from './side-track-cutter.js';
import { chaptersOf, chapterTrack, convertedSubtitles } from './text-tracks.js';
import type { Job } from '../writer.js';

function sideTracksOf({ media: { container } }: Job): Track[] {
  const timecode =
    container.timecode && container.tracks.find(({ type, samples }) => type === 'timecode' && samples.count > 0);
  return container.tracks.filter(
    (track) => track !== container.video && !track.audio && track !== timecode && track.text?.kind !== 'chapters',
  );
}

/** For a file that holds no such tracks. */
export function reportSideTracks(job: Job): void {
  const { chapterList, tracks } = job.media.container;
  if (chapterList || tracks.some(({ text }) => text?.kind === 'chapters')) job.report('The chapters are left out.');
  for (const { id, codec } of sideTracksOf(job)) job.report(`Track ${id} (${codec}) is left out.`);
}

/** Names the tracks that it leaves out. */
export async function openSideTracks(job: Job): Promise<{ tracks: SideTrack[]; chapters: TimedText[] }> {
  const { source, container } = job.media;
  const tracks: SideTrack[] = [];
  // A stream may have passed these samples already, and its end is not known.
  if (source.kind === 'sequential') {
    reportSideTracks(job);
    return { tracks, chapters: [] };
  }
  for (const track of sideTracksOf(job)) {
    if (container.movieBox && (track.text || isTimedMetadata(track as MovieTrack))) {
      const copy = await copiedTrack(job, track as MovieTrack);
      if (copy) tracks.push(copy);
    } else if (track.text) tracks.push(await convertedSubtitles(job, track));
    else job.report(`Track ${track.id} (${track.codec}) is left out.`);
  }
  const chapters = await chaptersOf(job);
  return { tracks: [...tracks, chapterTrack(chapters)], chapters };
}
