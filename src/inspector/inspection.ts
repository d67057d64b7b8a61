// What the inspector has set up, across its panels. Closing it puts the player back as it was.
import { parseAccessUnit } from '../bitstream/access-unit.js';
import { findFrame, type CodedFrame } from '../bitstream/coded-frame.js';
import { clamp } from '../color/matrix3.js';
import { openInput } from '../container/open-media.js';
import type { MediaInput } from '../container/source/open-source.js';
import type { Engine } from '../element/wiring.js';
import type { FrameSet } from '../playback/video/frame-set.js';
import { PLAIN_LOOK, type Comparison, type Look } from '../render/scene.js';
import { placeOf } from '../render/viewpoint.js';
import { unawaited } from '../ui/actions.js';
import type { ScopeKind, ScopeUnit } from './analysis/scope-data.js';
import { LongTask } from './long-task.js';

export type TileOverlay = 'off' | 'grid' | 'qp' | 'bytes';

const MAX_ZOOM: number = 256;
const MAX_SHUTTLE: number = 8;

function originOf(url: string): string | undefined {
  return URL.canParse(url, document.baseURI) ? new URL(url, document.baseURI).origin : undefined;
}

export class Inspection {
  tiles: TileOverlay = 'off';
  scope: ScopeKind = 'waveform';
  scopeUnit: ScopeUnit = 'code';
  /** By how much the vectorscope is enlarged. */
  vectorGain: number = 1;
  lutName?: string;
  otherName?: string;
  readonly hashing: LongTask = new LongTask('Checking frame hashes');
  readonly saving: LongTask = new LongTask('Saving');
  readonly opening: LongTask = new LongTask('Opening the second clip');
  #coded?: { frameSet: FrameSet; frame: CodedFrame };

  constructor(readonly engine: Engine) {}

  /** The coded frame behind the picture on screen. */
  get codedFrame(): CodedFrame | undefined {
    const { frameSet } = this.engine.stage;
    if (!frameSet?.frame) return undefined;
    if (this.#coded?.frameSet !== frameSet)
      this.#coded = { frameSet, frame: findFrame(parseAccessUnit(frameSet.packet!.data), frameSet.frameType!) };
    return this.#coded.frame;
  }

  set(changes: Partial<Pick<Inspection, 'tiles' | 'scope' | 'scopeUnit' | 'vectorGain'>>): void {
    Object.assign(this, changes);
    this.engine.changed();
  }

  setLook(changes: Partial<Look>): void {
    this.engine.stage.set({ look: { ...this.engine.stage.look, ...changes } });
  }

  /** Device pixels to a pixel of the picture, fitted or zoomed. */
  get zoomFactor(): number {
    const { viewpoint, natural, box } = this.engine.stage;
    return placeOf(viewpoint, natural, box).width / natural.width;
  }

  /** Zooms about a point of the box, by default its middle, and moves the picture. All are in device pixels. */
  zoomTo(factor: number, about?: [number, number], [dx, dy]: [number, number] = [0, 0]): void {
    const { stage } = this.engine;
    const { viewpoint, natural, box } = stage;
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
    stage.setViewpoint({
      zoom: {
        factor: next,
        x: middle(zoom.x, about?.[0], box.width, natural.width, dx),
        y: middle(zoom.y, about?.[1], box.height, natural.height, dy),
      },
    });
  }

  fit(): void {
    this.engine.stage.setViewpoint({ zoom: undefined });
  }

  /** J and L: plays in that direction, and twice as fast each time again. */
  shuttle(direction: number): void {
    const { element } = this.engine;
    const underWay = !element.paused && element.playbackRate * direction >= 1;
    element.playbackRate = direction * (underWay ? Math.min(MAX_SHUTTLE, 2 * Math.abs(element.playbackRate)) : 1);
    unawaited(element.play());
  }

  stop(): void {
    this.engine.element.pause();
    this.engine.element.playbackRate = 1;
  }

  /** A point that would pass the other one takes it away. A new range loops. */
  mark(point: 'from' | 'to'): void {
    const { settings, player } = this.engine;
    const frame = player.targetFrame;
    const { from = 0, to = Infinity } = settings.range ?? {};
    const range =
      point === 'from' ? { from: frame, to: to < frame ? Infinity : to } : { from: from > frame ? 0 : from, to: frame };
    this.engine.configure({ range, loop: settings.range ? settings.loop : true });
  }

  clearMarks(): void {
    if (this.engine.settings.range) this.engine.configure({ range: undefined, loop: this.engine.element.loop });
  }

  toggleLoop(): void {
    const { settings, element } = this.engine;
    if (settings.range) this.engine.configure({ loop: !settings.loop });
    else element.loop = !element.loop;
  }

  compareWith(input: MediaInput, name: string): Promise<void> {
    const { engine } = this;
    return this.opening.run(async (signal) => {
      // The clip's own headers may hold a token, which no other server should see.
      const ours =
        typeof input === 'string' && !engine.srcObject && originOf(input) === originOf(engine.player.currentSrc);
      const { headers, credentials } = ours ? engine.options() : { headers: undefined, credentials: undefined };
      const other = await openInput(input, { signal, headers, credentials });
      engine.settings.selection.other?.close();
      this.otherName = name;
      engine.stage.set({
        comparison: {
          mode: 'wipe',
          wipe: 0.5,
          flipped: false,
          gain: 8,
          ...engine.stage.comparison,
          video: other.video,
        },
      });
      engine.select({ other });
      return { text: '', tone: 'note' };
    });
  }

  setComparison(changes: Partial<Comparison>): void {
    const { stage } = this.engine;
    if (stage.comparison) stage.set({ comparison: { ...stage.comparison, ...changes } });
  }

  endComparison(): void {
    const { other } = this.engine.settings.selection;
    if (!other) return;
    this.engine.stage.set({ comparison: undefined });
    this.engine.select({ other: undefined });
    other.close();
  }

  /** The clip has gone, and with it what was found about it. */
  forgetClip(): void {
    this.hashing.reset();
    this.saving.reset();
    this.#coded = undefined;
  }

  close(): void {
    const { engine } = this;
    this.forgetClip();
    this.opening.reset();
    this.endComparison();
    this.clearMarks();
    this.fit();
    if (engine.settings.selection.withAlpha) engine.select({ withAlpha: false });
    if (engine.element.playbackRate < 0) this.stop();
    engine.stage.set({ look: PLAIN_LOOK });
  }
}
