// AudioTrackList and AudioTrack (HTML, 4.8.11.10.1). Most browsers have none of their own to borrow.

import { languageOf } from '../../container/sound/choice.js';
import { type Clip, heardTracks } from '../../playback/clip.js';
import type { Settings } from '../../playback/settings.js';
import { defineEventHandler } from '../event-handler.js';
import type { EventQueue } from '../event-queue.js';

/** One audio track of the clip, as in the HTML standard. */
export interface AudioTrack {
  /** The track's ID in the file, as text. */
  readonly id: string;
  /** `main` for those that the file means to be heard, and `alternative` for the others. */
  readonly kind: string;
  /** The track's name, or an empty string. */
  readonly label: string;
  /** A BCP 47 tag, or empty. */
  readonly language: string;
  /** All enabled tracks play together. */
  enabled: boolean;
}

/** The sound tracks that this browser can play. It fires `addtrack`, `removetrack` and `change`. */
export interface AudioTrackList extends EventTarget, Iterable<AudioTrack> {
  /** The number of tracks. */
  readonly length: number;
  /** The track at this position. */
  readonly [index: number]: AudioTrack;
  /** Finds the track with this ID. */
  getTrackById(id: string): AudioTrack | null;
  /** Called when a track has been enabled or disabled. */
  onchange: ((event: Event) => unknown) | null;
  /** Called when a track has been added. */
  onaddtrack: ((event: Event & { track: AudioTrack }) => unknown) | null;
  /** Called when a track has been removed. */
  onremovetrack: ((event: Event & { track: AudioTrack }) => unknown) | null;
}

interface Owner {
  readonly settings: Readonly<Settings>;
  configure(changes: Partial<Settings>): void;
}

function createList(tracks: readonly AudioTrack[]): AudioTrackList {
  const members = {
    getTrackById: (id: string): AudioTrack | null => tracks.find((track) => track.id === String(id)) ?? null,
    [Symbol.iterator]: (): Iterator<AudioTrack> => tracks.values(),
  };
  const list = Object.assign(new EventTarget(), members);
  for (const type of ['change', 'addtrack', 'removetrack']) defineEventHandler(list, type);
  return Object.defineProperty(list, 'length', { get: () => tracks.length }) as AudioTrackList;
}

export class AudioTracks {
  readonly #tracks: AudioTrack[] = [];
  readonly list: AudioTrackList = createList(this.#tracks);

  constructor(
    private readonly events: EventQueue,
    private readonly owner: Owner,
  ) {}

  setClip(clip: Clip | undefined): void {
    this.#tracks.splice(0).forEach((track, i) => {
      Reflect.deleteProperty(this.list, i);
      this.#announce('removetrack', track);
    });
    clip?.playableSound.forEach((place, i) => {
      const track = (this.#tracks[i] = this.#createTrack(clip, place));
      Object.defineProperty(this.list, i, { value: track, enumerable: true, configurable: true });
      this.#announce('addtrack', track);
    });
  }

  #announce(type: string, track: AudioTrack): void {
    this.events.dispatch(Object.assign(new Event(type), { track }), this.list);
  }

  #createTrack(clip: Clip, place: number): AudioTrack {
    const { owner } = this;
    const tracks = this.#tracks;
    const source = clip.media.container.sound[place];
    return Object.freeze({
      id: String(source.id),
      kind: clip.defaultSound.includes(place) ? 'main' : 'alternative',
      label: source.label ?? '',
      language: languageOf(source),
      get enabled(): boolean {
        return tracks.includes(this) && heardTracks(clip, owner.settings).includes(place);
      },
      set enabled(value: boolean) {
        if (!tracks.includes(this) || !!value === this.enabled) return;
        const heard = heardTracks(clip, owner.settings);
        owner.configure({
          soundTracks: clip.playableSound.filter((other) => (other === place ? value : heard.includes(other))),
        });
      },
    });
  }
}
