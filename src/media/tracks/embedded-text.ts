// Fills the text tracks of a clip's own subtitles and chapters. It loads for a clip that has some.
import type { Track } from '../../container/container.js';
import type { OpenMedia } from '../../container/media.js';
import { listedChapters } from '../../container/text/chapters.js';
import { readText } from '../../container/text/read-text.js';
import { escapeCueText, toCueText } from './subrip.js';

/** Without a `source`, it is the container's list of chapters. */
export async function fillTrack(
  track: TextTrack,
  media: OpenMedia,
  source: Track | undefined,
  signal: AbortSignal,
): Promise<void> {
  const isPlain = !source || source.text!.kind === 'chapters';
  for await (const { start, end, text } of source ? readText(media, source, signal) : listedChapters(media)) {
    signal.throwIfAborted();
    const shown = isPlain ? { text: escapeCueText(text), atTop: false } : toCueText(text);
    if (!shown.text) continue;
    const cue = new VTTCue(start, Math.min(end, Number.MAX_VALUE), shown.text);
    if (shown.atTop) cue.line = 0;
    track.addCue(cue);
  }
}
