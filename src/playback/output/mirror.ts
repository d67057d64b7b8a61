// A second canvas that follows the picture, whatever the player's own box, for a stream of it.
import type { Scale } from '../../decoder/decoder.js';
import { scaleFor } from '../../render/footprint.js';
import type { Size } from '../../render/placement.js';
import { snapshot } from '../../render/snapshot.js';
import type { VideoOutput } from '../video/video-output.js';

type Original = VideoOutput & { readonly natural: Size; readonly video?: HTMLVideoElement };

export class Mirror {
  /** The canvas is 2D, because a stream would end if a WebGL context were lost. */
  readonly canvas: HTMLCanvasElement = document.createElement('canvas');
  /** The canvas is no wider than this, and no wider than the picture's natural size. */
  maxWidth: number = Infinity;
  onDrawn?: () => void;
  readonly #context: CanvasRenderingContext2D = this.canvas.getContext('2d', { alpha: false })!;

  sizeFor({ width, height }: Size): Size {
    const share = Math.min(1, this.maxWidth / width);
    return { width: Math.max(1, Math.round(width * share)), height: Math.max(1, Math.round(height * share)) };
  }

  /** The most that frames may be reduced by. */
  scaleFor({ natural, projection }: Original): Scale {
    return projection === 'flat' ? scaleFor(natural.width / this.sizeFor(natural).width) : 1;
  }

  draw(original: Original): void {
    const size = this.sizeFor(original.natural);
    const scene = original.plainScene(original.frameSet, size);
    const picture = original.video ?? (scene?.main.frame.covers(undefined) && snapshot(scene, size));
    if (!picture) return;
    if (this.canvas.width !== size.width || this.canvas.height !== size.height) Object.assign(this.canvas, size);
    this.#context.clearRect(0, 0, size.width, size.height);
    this.#context.drawImage(picture, 0, 0, size.width, size.height);
    this.onDrawn?.();
  }

  clear(): void {
    this.#context.fillRect(0, 0, this.canvas.width, this.canvas.height);
    this.onDrawn?.();
  }

  /** Gives the stream the same picture again, for a consumer that has come since. */
  repeat(): void {
    this.#context.drawImage(this.canvas, 0, 0);
  }
}
