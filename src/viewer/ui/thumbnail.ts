// A clip's picture in the list. The pointer skims through the clip.
import type { Media } from 'apv-player';
import { renderFrame } from 'apv-player/review';
import type { Clip } from '../clips/clip.js';

/** In CSS pixels. */
const BOX: { width: number; height: number } = { width: 104, height: 60 };

export class Thumbnail {
  readonly canvas: HTMLCanvasElement = Object.assign(document.createElement('canvas'), BOX);
  /** Where the pointer is, from 0 to 1. */
  #skimmed?: number;
  #lut?: File;
  #drawn?: { frame: number; lut?: File };
  #isBusy: boolean = false;
  #onMove?: () => void;

  /** With `whenIdle`, a row that only scrolls past gets no picture. */
  constructor(
    private readonly clip: Clip,
    private readonly whenIdle: () => Promise<void>,
  ) {
    const skim = (share: number | undefined): void => {
      this.#skimmed = share;
      this.show(this.#lut);
    };
    this.canvas.addEventListener(
      'pointermove',
      ({ offsetX, pointerType }) => pointerType === 'touch' || skim(offsetX / this.canvas.clientWidth),
    );
    this.canvas.addEventListener('pointerleave', () => skim(undefined));
  }

  get #frame(): number {
    const count = this.clip.info!.frameCount;
    const { range } = this.clip.notes;
    return Math.max(
      0,
      Math.min(count - 1, this.#skimmed === undefined ? (range?.from ?? 0) : Math.floor(this.#skimmed * count)),
    );
  }

  get #isStale(): boolean {
    return this.canvas.isConnected && (this.#drawn?.frame !== this.#frame || this.#drawn.lut !== this.#lut);
  }

  show(lut: File | undefined): void {
    this.#lut = lut;
    this.#onMove?.();
    if (this.#isBusy || !this.clip.info || !this.#isStale) return;
    this.#isBusy = true;
    // A clip that cannot be opened keeps its empty box, and says why when it is chosen.
    const draw = (): unknown => (this.#isStale ? this.clip.withMedia((media) => this.#draw(media)) : undefined);
    this.whenIdle()
      .then(draw)
      .catch(() => (this.#drawn = { frame: this.#frame, lut: this.#lut }))
      .finally(() => (this.#isBusy = false));
  }

  /** The clip stays open for as long as the pointer is on it. */
  async #draw(media: Media): Promise<void> {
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
      const { frame, lut } = (this.#drawn = { frame: this.#frame, lut: this.#lut });
      const still = await renderFrame(media, frame, { width, lut }).catch(() => undefined);
      if (!still) continue;
      const context = Object.assign(this.canvas, { width: still.width, height: still.height }).getContext('2d')!;
      context.putImageData(new ImageData(still.data, still.width), 0, 0);
    }
  }
}
