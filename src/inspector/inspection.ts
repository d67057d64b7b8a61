// The inspection views and the inspector's running work. They last as long as the player, so that a save goes on while the
// inspector is closed.
import { parseAccessUnit } from '../bitstream/access-unit.js';
import { findFrame, type CodedFrame } from '../bitstream/coded-frame.js';
import { clamp } from '../base/clamp.js';
import type { MediaInput } from '../source/open-source.js';
import type { FrameSet } from '../playback/video/frame-set.js';
import { PLAIN_LOOK, type Comparison, type Look } from '../render/scene.js';
import { placeOf } from '../render/viewpoint.js';
import { endShuttle } from '../ui/actions.js';
import type { PlayerModel } from '../ui/player-model.js';
import { Store } from '../ui/store.js';
import type { Refusal } from './widgets.js';
import type { ScopeKind, ScopeUnit } from './analysis/scope-data.js';
import { changeLook } from './exclusive-looks.js';
import { LongTask } from './saving/long-task.js';
import { SecondClipReader } from './second-clip.js';

export type TileOverlay = 'off' | 'grid' | 'qp' | 'bytes';

const MAX_ZOOM: number = 256;
const FIRST_COMPARISON: Comparison = { mode: 'wipe', wipe: 0.5, flipped: false, gain: 8 };

interface InspectionState {
  tiles: TileOverlay;
  /** `both` is the waveform and the vectorscope. */
  scope: ScopeKind | 'both';
  scopeUnit: ScopeUnit;
  /** By how much the vectorscope is enlarged. */
  vectorGain: number;
  /** Why a value was refused, by its field. */
  problems: Readonly<Record<string, Refusal | undefined>>;
}

export class Inspection extends Store<InspectionState> {
  /** The second clip. */
  other?: SecondClipReader;
  readonly checking: LongTask;
  readonly stills: LongTask;
  readonly saving: LongTask;
  readonly sharing: LongTask;
  readonly opening: LongTask;
  #coded?: { frameSet: FrameSet; frame: CodedFrame };

  constructor(readonly player: PlayerModel) {
    super({ tiles: 'off', scope: 'waveform', scopeUnit: 'code', vectorGain: 1, problems: {} });
    const task = (label: string, failure: string): LongTask => new LongTask(label, failure, player.notices);
    this.checking = task('The verification', 'The verification did not finish.');
    this.stills = task('Saving the still', 'The still was not saved.');
    this.saving = task('Saving', 'Nothing was saved.');
    this.sharing = task('The export', 'Nothing was exported.');
    this.opening = task('Opening the second clip', 'The second clip did not open.');
    let { input } = player.state;
    player.subscribe(['input'], () => {
      if (input !== undefined) queueMicrotask(() => this.#forgetClip());
      ({ input } = player.state);
    });
  }

  get #tasks(): LongTask[] {
    return [this.checking, this.stills, this.saving, this.sharing];
  }

  /** Without a message, the field is right again. */
  setProblem(field: string, message?: string, typed?: string): void {
    this.set({ problems: { ...this.state.problems, [field]: message === undefined ? undefined : { message, typed } } });
  }

  /** The coded frame behind the picture on screen. */
  get codedFrame(): CodedFrame | undefined {
    const { frameSet } = this.player.picture;
    if (!frameSet?.frame) return undefined;
    if (this.#coded?.frameSet !== frameSet)
      this.#coded = { frameSet, frame: findFrame(parseAccessUnit(frameSet.packet!.data), frameSet.frameType!) };
    return this.#coded.frame;
  }

  setLook(changes: Partial<Look>): void {
    const { player } = this;
    const look = changeLook(player.picture.look, changes);
    const withAlpha = look.checkerboard || look.channel === 'a';
    if (withAlpha !== player.settings.selection.withAlpha) player.select({ withAlpha });
    // A difference hides every look.
    if (changes !== PLAIN_LOOK && player.picture.comparison?.mode === 'difference')
      this.setComparison({ mode: 'wipe' });
    player.setPicture({ look });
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
    // The wheel stops at the fitted size, while a whole factor is given even where it is smaller.
    const isAsked = !about && Number.isInteger(next);
    if (next * natural.width <= fit.width + 1e-6 && next !== 1 && !isAsked) return this.fit();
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

  compareWith(input: MediaInput, name: string): Promise<void> {
    const { player } = this;
    return this.opening.run(async (signal) => {
      const media = await player.openMedia(input, signal);
      const other: SecondClipReader = new SecondClipReader(media, name, {
        onProblem: (message) => player.notices.add(`The second clip is left out. ${message}`, true),
        onBack: () => other === this.other && player.playback.paused && player.select({ other }),
      });
      const { comparison = FIRST_COMPARISON } = player.picture;
      this.other?.media.close();
      this.other = other;
      player.setPicture({ comparison: { ...comparison, video: media.video } });
      player.select({ other });
      return { text: '', tone: 'note' };
    });
  }

  setComparison(changes: Partial<Comparison>): void {
    if (changes.mode === 'difference') this.setLook(PLAIN_LOOK);
    const { comparison } = this.player.picture;
    if (comparison) this.player.setPicture({ comparison: { ...comparison, ...changes } });
  }

  endComparison(): void {
    const { other } = this;
    if (!other) return;
    this.player.setPicture({ comparison: undefined });
    this.player.select({ other: undefined });
    this.other = undefined;
    other.media.close();
  }

  #resetViews(): void {
    this.opening.reset();
    this.endComparison();
    this.setLook(PLAIN_LOOK);
    this.#coded = undefined;
    this.set({ tiles: 'off', problems: {} });
  }

  #forgetClip(): void {
    for (const task of this.#tasks) {
      if (task.running) this.player.notices.add(`${task.label} was cancelled, as the clip has changed.`, true);
      task.reset();
    }
    this.#resetViews();
  }

  close(): void {
    this.#resetViews();
    endShuttle(this.player);
    for (const { running, label } of this.#tasks)
      if (running) this.player.notices.add(`${label} goes on. Open the inspector to follow or cancel it.`);
  }
}
