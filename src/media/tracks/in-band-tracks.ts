// A clip's own subtitles and chapters, as text tracks that go with the clip. Subtitles are read when they are switched on.
import type { Track, Warn } from '../../container/container.js';
import type { OpenMedia } from '../../container/media.js';
import { languageOf } from '../../container/sound/choice.js';
import { ApvError, isAbort, toApvError } from '../../base/error.js';

/** Tracks that hold what a viewer would miss, and are not read. */
const UNREAD: readonly [codec: RegExp, what: string][] = [
  [/^(c[67]08|stpp|S_.*)$/, 'captions'],
  [/^rtmd$/, 'timecode'],
];

interface Entry {
  element: HTMLTrackElement;
  /** Absent for the container's list of chapters. */
  source?: Track;
  /** The media that the track's cues have been read from, or are being read from. */
  media?: OpenMedia;
}

export class InBandTracks {
  #entries: Entry[] = [];
  #life: AbortController = new AbortController();

  /** `create` gives an element whose track is among the player's. */
  constructor(
    private readonly create: (kind: TextTrackKind) => HTMLTrackElement,
    private readonly warn: Warn,
    private readonly onFilled: () => void,
    private readonly showsCaptions: () => boolean,
  ) {}

  setMedia(media: OpenMedia | undefined): void {
    this.#life.abort();
    this.#life = new AbortController();
    for (const { element } of this.#entries) element.remove();
    const { tracks = [], chapterList } = media?.container ?? {};
    const sources: (Track | undefined)[] = tracks.filter(({ text }) => text);
    if (chapterList && !sources.some((track) => track!.text!.kind === 'chapters')) sources.push(undefined);
    const forced = sources.find((source) => source?.text!.isForced);
    this.#entries = sources.map((source) => {
      const kind = source?.text!.kind ?? 'chapters';
      const element = Object.assign(this.create(kind), {
        label: source?.label ?? '',
        srclang: source ? languageOf(source) : '',
      });
      if (kind === 'chapters') element.track.mode = 'hidden';
      else if (source === forced && !this.showsCaptions()) element.track.mode = 'showing';
      return { element, source };
    });
    for (const { codec, id, text } of tracks) {
      const [, what] = UNREAD.find(([pattern]) => pattern.test(codec)) ?? [];
      if (what && !text)
        this.warn(new ApvError('unsupported', `The clip plays without the ${what} in track ${id} (${codec}).`));
    }
  }

  /** Reads the tracks that are on. `media` changes when a player comes back to the page. */
  load(media: OpenMedia): void {
    const { signal } = this.#life;
    for (const entry of this.#entries) {
      const { track } = entry.element;
      if (track.mode === 'disabled' || entry.media === media) continue;
      entry.media = media;
      for (const cue of [...(track.cues ?? [])]) track.removeCue(cue);
      const source = media.container.tracks.find(({ id }) => id === entry.source?.id);
      import('./embedded-text.js')
        .then(({ fillTrack }) => fillTrack(track, media, source, signal))
        .then(this.onFilled)
        .catch(
          (error: unknown) =>
            isAbort(error) || this.warn(toApvError(error, 'corrupt', `The clip's ${track.kind} cannot be read`)),
        );
    }
  }
}
