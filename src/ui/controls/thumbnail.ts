// The picture over the scrub bar. One is on its way at a time, and each that arrives sends for the latest wish.
import type { PlayerModel } from '../player-model.js';

/** In CSS pixels. */
const BOX = { width: 160, height: 90 } as const;

export class Thumbnail {
  readonly canvas: HTMLCanvasElement = document.createElement('canvas');
  #wanted?: number;
  #loading?: AbortController;

  constructor() {
    this.canvas.setAttribute('part', 'thumbnail');
    this.canvas.hidden = true;
  }

  /** Without a frame, it hides. */
  show(player: PlayerModel, frame: number | undefined): void {
    if (frame === this.#wanted) return;
    this.#wanted = frame;
    if (frame !== undefined) return void (this.#loading || this.#load(player, frame));
    this.#loading?.abort();
    this.canvas.hidden = true;
  }

  async #load(player: PlayerModel, frame: number): Promise<void> {
    const { canvas } = this;
    const { signal } = (this.#loading = new AbortController());
    const box = { width: BOX.width * devicePixelRatio, height: BOX.height * devicePixelRatio };
    const bitmap = await player.thumbnail(frame, box, signal).catch(() => undefined);
    canvas.hidden = !bitmap || signal.aborted;
    if (bitmap) {
      Object.assign(canvas, { width: bitmap.width, height: bitmap.height }).getContext('2d')!.drawImage(bitmap, 0, 0);
      canvas.style.width = `${bitmap.width / devicePixelRatio}px`;
      bitmap.close();
    }
    this.#loading = undefined;
    if (this.#wanted !== undefined && (this.#wanted !== frame || signal.aborted)) void this.#load(player, this.#wanted);
  }
}
