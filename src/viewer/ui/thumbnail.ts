// A clip's picture in the list. The pointer skims through the clip.
import { type RenderOptions, renderFrame } from 'apv-player/review';
import PQueue from 'p-queue';
import type { Clip } from '../clips/clip.js';
import { isSame } from '../notes/record.js';
import type { Workspace } from '../workspace.js';
import { setSource } from './player-source.js';

/** In CSS pixels. */
const BOX: { width: number; height: number } = { width: 104, height: 60 };

/** Each thumbnail under way holds a whole coded frame or a video decoder. A few at a time keep the workers busy. */
const queue: PQueue = new PQueue({ concurrency: 4 });

/** What the picture depends on. */
interface Wanted {
  frame: number;
  lut?: File;
  color: Clip['notes']['color'];
}

type StillOf = (frame: number, options: RenderOptions) => Promise<ImageBitmap>;

/** Frames of other codecs come from the browser, by way of a player outside the page. */
async function withStills(clip: Clip, work: (stillOf: StillOf) => Promise<void>): Promise<void> {
  if (clip.info!.codec === 'apv')
    return clip.withMedia((media) =>
      work(async (frame, options) => {
        const still = await renderFrame(media, frame, options);
        return createImageBitmap(new ImageData(still.data, still.width));
      }),
    );
  const player = document.createElement('apv-player');
  setSource(player, clip.source);
  await work((frame, { width }) => player.seekToFrame(frame).then(() => player.grabFrame({ width }))).finally(() =>
    setSource(player, undefined),
  );
}

export class Thumbnail {
  readonly canvas: HTMLCanvasElement = Object.assign(document.createElement('canvas'), BOX);
  /** Where the pointer is, from 0 to 1. */
  #skimmed?: number;
  #drawn?: Wanted;
  #isBusy: boolean = false;
  #onMove?: () => void;

  /** A row that only scrolls past gets no picture, as the work waits until the user rests. */
  constructor(
    private readonly clip: Clip,
    private readonly workspace: Workspace,
  ) {
    const skim = (share: number | undefined): void => {
      this.#skimmed = share;
      this.show();
    };
    this.canvas.addEventListener(
      'pointermove',
      ({ offsetX, pointerType }) => pointerType === 'touch' || skim(offsetX / this.canvas.clientWidth),
    );
    this.canvas.addEventListener('pointerleave', () => skim(undefined));
  }

  get #frame(): number {
    const count = this.clip.info!.frameCount;
    const [{ range }] = this.clip.parts;
    return Math.max(
      0,
      Math.min(count - 1, this.#skimmed === undefined ? (range?.from ?? 0) : Math.floor(this.#skimmed * count)),
    );
  }

  get #wanted(): Wanted {
    return { frame: this.#frame, lut: this.workspace.luts.fileOf(this.clip.lut), color: this.clip.notes.color };
  }

  get #isStale(): boolean {
    const { frame, lut, color } = this.#wanted;
    const drawn = this.#drawn;
    return this.canvas.isConnected && (drawn?.frame !== frame || drawn.lut !== lut || !isSame(drawn.color, color));
  }

  /** The list also has rows above and below those that show. */
  get #isInSight(): boolean {
    const { top, bottom } = this.canvas.getBoundingClientRect();
    return bottom > 0 && top < innerHeight;
  }

  show(): void {
    this.#onMove?.();
    if (this.#isBusy || !this.clip.info || !this.#isStale) return;
    this.#isBusy = true;
    // A clip that cannot be opened keeps its empty box, and says why when it is chosen.
    const draw = (): unknown => (this.#isStale ? withStills(this.clip, (stillOf) => this.#draw(stillOf)) : undefined);
    this.workspace.updates
      .whenIdle()
      .then(() => queue.add(draw, { priority: Number(this.#isInSight) }))
      .catch(() => (this.#drawn = this.#wanted))
      .finally(() => (this.#isBusy = false));
  }

  /** The clip stays open for as long as the pointer is on it. */
  async #draw(stillOf: StillOf): Promise<void> {
    const { displayWidth, displayHeight } = this.clip.info!;
    const width = Math.max(
      1,
      Math.min(2, devicePixelRatio) * Math.min(BOX.width, (BOX.height * displayWidth) / displayHeight),
    );
    while (this.#isStale || (this.#skimmed !== undefined && this.canvas.isConnected)) {
      if (!this.#isStale) {
        await new Promise<void>((resolve) => (this.#onMove = resolve));
        continue;
      }
      const { frame, lut, color } = (this.#drawn = this.#wanted);
      const still = await stillOf(frame, { ...color, width, lut }).catch(() => undefined);
      if (!still) continue;
      const context = Object.assign(this.canvas, { width: still.width, height: still.height }).getContext('2d')!;
      context.drawImage(still, 0, 0);
      still.close();
    }
  }
}
