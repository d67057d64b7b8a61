// "Time marches on" (HTML, 4.8.11.8): which cues are active, and the events of those that start and end.

/** While the clip plays, all cues are looked at once in this many seconds, and between only those within that time. */
const WINDOW: number = 1;

export interface CueListener {
  fire(type: string, target: EventTarget): void;
  onCueChange(track: TextTrack): void;
  /** A cue with `pauseOnExit` has ended during playback, at this time. */
  onPauseCue(time: number): void;
}

/** A TextTrackCueList that is always the same object, and always current. */
class ActiveCues {
  cues: readonly TextTrackCue[] = [];
  readonly list: TextTrackCueList = Object.create(TextTrackCueList.prototype, {
    length: { get: () => this.cues.length },
    getCueById: { value: (id: string) => this.cues.find((cue) => id !== '' && cue.id === id) ?? null },
  }) as TextTrackCueList;

  set(cues: readonly TextTrackCue[]): void {
    for (const index of this.cues.keys()) Reflect.deleteProperty(this.list, index);
    Object.assign(this.list, (this.cues = cues));
  }
}

export class CueTiming {
  readonly #active: WeakMap<TextTrack, ActiveCues> = new WeakMap();
  readonly #near: WeakMap<TextTrack, { cues: TextTrackCue[]; from: number; to: number; count: number }> = new WeakMap();
  /** Absent before anything has been played or sought. */
  #time?: number;

  constructor(private readonly listener: CueListener) {}

  /** The track's own list would follow the time of the hidden <video>. */
  adopt(track: TextTrack): void {
    const active = new ActiveCues();
    this.#active.set(track, active);
    Object.defineProperty(track, 'activeCues', { get: () => (track.mode === 'disabled' ? null : active.list) });
  }

  /** The cues around the time of the last update. */
  near(track: TextTrack): readonly TextTrackCue[] {
    return this.#near.get(track)?.cues ?? [];
  }

  /** Call this when a track's cues have changed. */
  forget(track: TextTrack): void {
    this.#near.delete(track);
  }

  /** A script can change a cue's times unheard, so the choice is kept only briefly, and only during playback. */
  #cuesBetween(track: TextTrack, from: number, to: number, played: boolean): readonly TextTrackCue[] {
    const known = this.#near.get(track);
    const count = track.cues?.length ?? 0;
    if (played && known?.count === count && from >= known.from && to <= known.to) return known.cues;
    const active = this.#active.get(track)!.cues;
    const cues: TextTrackCue[] = [];
    // The list is in the order of the starts. After a jump back, the cues that were active lie beyond the window.
    const lastStart = active.reduce((last, { startTime }) => Math.max(last, startTime), to + WINDOW);
    for (let i = 0, cue; (cue = track.cues?.[i]) && cue.startTime <= lastStart; i++) {
      const isNear = cue.startTime <= to + WINDOW;
      if ((isNear && Math.max(cue.startTime, cue.endTime) >= from) || active.includes(cue)) cues.push(cue);
    }
    this.#near.set(track, { cues, from, to: to + WINDOW, count });
    return cues;
  }

  /** `played` says that the clip has got there by playing, so that the cues on the way count too. */
  update(tracks: readonly TextTrack[], at: number, started: boolean, played: boolean): void {
    const time = started ? at : undefined;
    const last = (played ? this.#time : undefined) ?? Infinity;
    const now = time ?? -Infinity;
    this.#time = time;
    const events: { time: number; type: string; cue: TextTrackCue }[] = [];
    const changed = tracks.filter((track) => {
      const active = this.#active.get(track)!;
      const count = events.length;
      const cues = this.#cuesBetween(track, Math.min(last, at), at, played);
      const current = cues.filter(({ startTime, endTime }) => startTime <= now && now < endTime);
      for (const cue of cues) {
        const was = active.cues.includes(cue);
        const is = current.includes(cue);
        const { startTime, endTime } = cue;
        const missed =
          !was &&
          (startTime > last || (startTime === 0 && last === 0 && now > 0)) &&
          Math.max(startTime, endTime) <= now;
        if (missed || (is && !was)) events.push({ time: startTime, type: 'enter', cue });
        if (missed || (was && !is)) events.push({ time: Math.max(startTime, endTime), type: 'exit', cue });
      }
      active.set(current);
      return events.length > count;
    });
    if (time === undefined) return;
    const pauses = events.filter(({ type, cue }) => played && type === 'exit' && cue.pauseOnExit);
    if (pauses.length > 0) this.listener.onPauseCue(Math.max(...pauses.map((event) => event.time)));
    for (const { type, cue } of events.sort((a, b) => a.time - b.time)) this.listener.fire(type, cue);
    for (const track of changed) this.listener.onCueChange(track);
  }
}
