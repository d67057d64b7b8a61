// Frames to a canvas, as the player would show them on an SDR screen.
import type { Packet } from '../bitstream/packet.js';
import { BT709 } from '../color/code-points.js';
import type { Lut } from '../color/lut.js';
import { type ColorOverrides, resolveColor } from '../color/picture-rule.js';
import { OpenMedia } from '../container/media.js';
import { ApvError } from '../base/error.js';
import type { FrameSet, QualityOf } from '../playback/video/frame-set.js';
import { leastQuality } from '../render/footprint.js';
import type { Size } from '../render/placement.js';
import { Renderer } from '../render/renderer.js';
import { PLAIN_LOOK, type View } from '../render/scene.js';
import { filledBox, naturalSize, viewOf, type PictureFormat, type Viewpoint } from '../render/viewpoint.js';

export interface PictureSettings {
  overrides: ColorOverrides;
  lut?: Lut;
  viewpoint: Viewpoint;
}

export function formatOf({ video }: OpenMedia, { width, height }: Size, { sideData, framing }: Packet): PictureFormat {
  return { width, height, video, sideData, framing };
}

export class PictureDrawer {
  readonly #renderer: Renderer = new Renderer(document.createElement('canvas'));

  /** Frames of the `natural` size fill the picture, and any others are fitted into it. */
  constructor(
    private readonly media: OpenMedia,
    private readonly settings: PictureSettings,
    private readonly natural: Size,
    private readonly size: Size,
  ) {
    this.#renderer.draw(undefined, size);
  }

  #viewOf(header: Size, packet: Packet): View {
    const { viewpoint } = this.settings;
    const format = formatOf(this.media, header, packet);
    const { width, height } = naturalSize(viewpoint, format);
    const fills = width * this.natural.height === height * this.natural.width;
    return viewOf(viewpoint, format, {
      ...filledBox(this.size),
      ...(!fills && { fit: 'contain', position: '50% 50%' }),
    });
  }

  /** The smallest scale that covers the output. */
  readonly quality: QualityOf = (header, packet) =>
    leastQuality(this.#viewOf(header, packet), this.size, header, this.#renderer.maxTextureSize);

  /** Without a frame, the last picture stays. */
  draw({ frame, packet }: FrameSet, report: (message: string) => void): HTMLCanvasElement {
    const renderer = this.#renderer;
    const { overrides, lut } = this.settings;
    if (frame) {
      const view = this.#viewOf(frame.picture.header, packet!);
      const color = resolveColor(frame.sideData, overrides);
      renderer.draw({ main: { frame, color, view }, look: { ...PLAIN_LOOK, lut }, displayPrimaries: BT709 }, this.size);
      for (const field of color.unsupported) report(`H.273 ${field} is not supported, so the colours may be off.`);
      if (frame.planeCount === 4) report('The alpha is left out, and the picture lies over black.');
    }
    if (renderer.lost) throw new ApvError('environment', 'The WebGL context was lost.');
    return renderer.canvas as HTMLCanvasElement;
  }

  close(): void {
    this.#renderer.dispose();
  }
}
