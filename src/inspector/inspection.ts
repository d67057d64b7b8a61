// What the inspector has set up, across its panels. Closing it puts the player back as it was.
import { parseAccessUnit } from '../bitstream/access-unit.js';
import { findFrame, type CodedFrame } from '../bitstream/coded-frame.js';
import { clamp } from '../clamp.js';
import type { OpenMedia } from '../container/media.js';
import type { MediaInput } from '../source/open-source.js';
import type { FrameSet } from '../playback/video/frame-set.js';
import { PLAIN_LOOK, type Comparison, type Look } from '../render/scene.js';
import { placeOf } from '../render/viewpoint.js';
import type { PlayerModel } from '../ui/player-model.js';
import type { ScopeKind, ScopeUnit } from './analysis/scope-data.js';
import { LongTask } from './long-task.js';

export type TileOverlay = 'off' | 'grid' | 'qp' | 'bytes';

const MAX_ZOOM: number = 256;
const MAX_SHUTTLE: number = 8;
const FIRST_COMPARISON: Comparison = { mode: 'wipe', wipe: 0.5, flipped: false, gain: 8 };

/** Fires `change` when one of its own fields has been `set`. */
export class Inspection extends EventTarget {
  tiles: TileOverlay = 'off';
  /** `both` is the waveform and the vectorscope. */
  scope: ScopeKind | 'both' = 'waveform';
  scopeUnit: ScopeUnit = 'code';
  /** By how much the vectorscope is enlarged. */
  vectorGain: number = 1;
  otherName?: string;
  readonly hashing: LongTask = new LongTask('Checking frame hashes');
  readonly saving: LongTask = new LongTask('Saving');
  readonly sharing: LongTask = new LongTask('Making the copy');
  readonly opening: LongTask = new LongTask('Opening the second clip');
  /** Attributes as they were. Left as the panels set them, they would puzzle the next viewer. */
  readonly #borrowed: [string, string | null][];
  #coded?: { frameSet: FrameSet; frame: CodedFrame };

  constructor(readonly player: PlayerModel) {
    super();
    this.#borrowed = ['solo-channels', 'mute-channels'].map((name) => [name, player.getAttribute(name)]);
  }

  /** The coded frame behind the picture on screen. */
  get codedFrame(): CodedFrame | undefined {
    const { frameSet } = this.player.picture;
    if (!frameSet?.frame) return undefined;
    if (this.#coded?.frameSet !== frameSet)
      this.#coded = { frameSet, frame: findFrame(parseAccessUnit(frameSet.packet!.data), frameSet.frameType!) };
    return this.#coded.frame;
  }

  set(changes: Partial<Pick<Inspection, 'tiles' | 'scope' | 'scopeUnit' | 'vectorGain'>>): void {
    Object.assign(this, changes);
    this.dispatchEvent(new Event('change'));
  }

  setLook(changes: Partial<Look>): void {
    const { look } = this.player.picture;
    this.player.setPicture({ look: { ...look, ...changes } });
  }

  /** Device pixels to a pixel of the picture, fitted or zoomed. */
  get zoomFactor(): number {
    const { viewpoint, natural, box } = this.player.picture;
    return placeOf(viewpoint, natural, box).width / natural.width;
  }

  /** Zooms about a point of the box, by default its middle, and moves the picture. All are in device pixels. */
  zoomTo(factor: number, about?: [number, number], [dx, dy]: [number, number] = [0, 0]): void {
    const { viewpoint, natural, box } = this.player.picture;
    if (!natural.width) return;
    const fit = placeOf({ ...viewpoint, zoom: undefined }, natural, box);
    const next = clamp(factor, Math.min(1, fit.width / natural.width), MAX_ZOOM);
    if (next * natural.width <= fit.width + 1e-6 && next !== 1) return this.fit();
    const {
      zoom = {
        factor: fit.width / natural.width,
        x: (box.width / 2 - fit.x) / fit.width,
        y: (box.height / 2 - fit.y) / fit.height,
      },
    } = viewpoint;
    const middle = (now: number, at: number | undefined, boxSize: number, size: number, moved: number): number => {
      const offset = at === undefined ? 0 : at - boxSize / 2;
      return clamp(now + (offset / zoom.factor - (offset + moved) / next) / size);
    };
    this.player.setViewpoint({
      zoom: {
        factor: next,
        x: middle(zoom.x, about?.[0], box.width, natural.width, dx),
        y: middle(zoom.y, about?.[1], box.height, natural.height, dy),
      },
    });
  }

  toggleHdr(): void {
    this.player.setAttribute('dynamic-range', this.player.picture.extended ? 'standard' : 'high');
  }

  fit(): void {
    this.player.setViewpoint({ zoom: undefined });
  }

  /** J and L: plays in that direction, and twice as fast each time again. */
  shuttle(direction: number): void {
    const { playback, settings } = this.player;
    const underWay = !playback.paused && settings.rate * direction >= 1;
    this.player.configure({ rate: direction * (underWay ? Math.min(MAX_SHUTTLE, 2 * Math.abs(settings.rate)) : 1) });
    this.player.play();
  }

  stop(): void {
    this.player.pause();
    this.player.configure({ rate: 1 });
  }

  /** A point that would pass the other one takes it away. A new range loops. */
  mark(point: 'from' | 'to'): void {
    const { settings, playback } = this.player;
    const frame = playback.targetFrame;
    const { from = 0, to = Infinity } = settings.range ?? {};
    const range =
      point === 'from' ? { from: frame, to: to < frame ? Infinity : to } : { from: from > frame ? 0 : from, to: frame };
    this.player.configure({ range, loop: settings.range ? settings.loop : true });
  }

  clearMarks(): void {
    const { player } = this;
    if (player.settings.range) player.configure({ range: undefined, loop: player.getAttribute('loop') !== null });
  }

  toggleLoop(): void {
    const { range, loop } = this.player.settings;
    if (range) this.player.configure({ loop: !loop });
    else this.player.setAttribute('loop', loop ? null : '');
  }

  compareWith(input: MediaInput, name: string): Promise<void> {
    const { player } = this;
    return this.opening.run(async (signal) => {
      const other = await player.openMedia(input, signal);
      const { comparison = FIRST_COMPARISON } = player.picture;
      this.other?.close();
      this.otherName = name;
      player.setPicture({ comparison: { ...comparison, video: other.video } });
      this.player.select({ other });
      return { text: '', tone: 'note' };
    });
  }

  /** The second clip. */
  get other(): OpenMedia | undefined {
    const { selection } = this.player.settings;
    return selection.other;
  }

  setComparison(changes: Partial<Comparison>): void {
    const { comparison } = this.player.picture;
    if (comparison) this.player.setPicture({ comparison: { ...comparison, ...changes } });
  }

  endComparison(): void {
    const { other } = this;
    if (!other) return;
    this.player.setPicture({ comparison: undefined });
    this.player.select({ other: undefined });
    other.close();
  }

  /** The clip has gone, and with it what was found about it. */
  forgetClip(): void {
    this.hashing.reset();
    this.saving.reset();
    this.sharing.reset();
    this.#coded = undefined;
  }

  close(): void {
    const { selection, rate } = this.player.settings;
    this.forgetClip();
    this.opening.reset();
    this.endComparison();
    this.clearMarks();
    this.fit();
    for (const [name, value] of this.#borrowed) this.player.setAttribute(name, value);
    if (selection.withAlpha) this.player.select({ withAlpha: false });
    if (rate < 0) this.stop();
    this.player.setPicture({ look: PLAIN_LOOK });
  }
}
