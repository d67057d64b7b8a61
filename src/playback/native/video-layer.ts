// Shows a <video> where the upright picture is.
import { shownBox } from '../../render/viewpoint.js';
import type { PageOutput } from '../output/page-output.js';
import type { NativeVideo } from './native-video.js';

export class VideoLayer {
  readonly #element: HTMLElement = document.createElement('div');
  readonly #remove: () => void;

  constructor(
    private readonly output: PageOutput,
    private readonly video: NativeVideo,
  ) {
    this.#element.style.cssText = 'position: absolute; inset: 0; overflow: clip; pointer-events: none';
    this.#element.append(video.backdrop, video.element);
    output.element.append(this.#element);
    this.#remove = output.addLayer(() => this.#place());
    this.#place();
  }

  /** A video that is not displayed gets no frame callbacks, so it is made transparent instead. */
  setShown(isShown: boolean): void {
    this.#element.style.opacity = String(Number(isShown));
  }

  close(): void {
    this.#remove();
    this.#element.remove();
  }

  #place(): void {
    for (const { style } of [this.video.backdrop, this.video.element])
      style.cssText = `position: absolute; ${shownBox(this.output)} object-fit: fill; opacity: ${style.opacity || 1}`;
  }
}
