// Where frames go. It tells the pipeline what the view needs, and draws what the pipeline shows.
import type { FrameHeader } from '../../bitstream/frame-header.js';
import type { Framing } from '../../bitstream/geometry.js';
import type { Packet } from '../../bitstream/packet.js';
import { BT709, DISPLAY_P3 } from '../../color/code-points.js';
import type { Lut } from '../../color/lut.js';
import { type ColorOverrides, resolveColor } from '../../color/picture-rule.js';
import type { VideoDetails } from '../../container/container.js';
import type { DecodedFrame } from '../../decoder/frame.js';
import type { ApvError } from '../../base/error.js';
import { densityOf, leastQuality, regionOf } from '../../render/footprint.js';
import { fitPicture, type Size } from '../../render/placement.js';
import {
  type ExtendedRange,
  type Layer,
  type Look,
  PLAIN_LOOK,
  type Scene,
  type SecondClip,
} from '../../render/scene.js';
import type { Surface } from '../../render/surface.js';
import {
  type Box,
  DEFAULT_FOV,
  filledBox,
  mappingOf,
  naturalSize,
  type PictureFormat,
  placeOf,
  type Projection,
  viewOf,
  type Viewpoint,
} from '../../render/viewpoint.js';
import { cloneFrameSet, closeFrameSet, type FrameSet, type Quality } from './frame-set.js';

/** For this many milliseconds after the view moves, whole frames are decoded, as no margin would be enough. */
const MOVING_VIEW: number = 400;
/** Every device with WebGL2 that matters has at least this. */
const ASSUMED_TEXTURE_SIZE: number = 4096;

/** What is known of the frame on screen, also where its samples are on another thread. */
export interface PresentedFrame {
  index: number;
  /** As it was decoded. Absent where there is no frame. */
  size?: Size;
  /** Of a primary frame, which gives the player its natural size. */
  codedSize?: Size;
  framing?: Framing;
  damagedTiles: readonly number[];
  /** The colour fields that another value had to stand in for. */
  unsupportedColor: readonly string[];
  /** Before any override. */
  transfer?: number;
  /** Why there is no frame. */
  error?: ApvError;
  /** From asking for the frame until it was decoded. */
  milliseconds: number;
  /** By the page's `performance.now()`. */
  drawnAt: number;
}

/** Where the picture is shown. */
export interface Viewport {
  /** A new object whenever it changes. */
  readonly box: Box;
  readonly inView: boolean;
  readonly wideGamut: boolean;
  /** The page is in the background. */
  readonly hidden: boolean;
}

export type Drawable = Pick<Surface, 'renderer' | 'draw'>;

export function ownTransfer({ frame }: FrameSet): number | undefined {
  return frame && resolveColor(frame.sideData, {}).transfer;
}

export abstract class VideoOutput {
  viewpoint: Readonly<Viewpoint> = { eye: 'left', yaw: 0, pitch: 0, fov: DEFAULT_FOV };
  overrides: Readonly<ColorOverrides> = {};
  look: Readonly<Look> = PLAIN_LOOK;
  lut?: Lut;
  /** Present while the surface is an HDR one. */
  extended?: Readonly<ExtendedRange>;
  comparison?: Readonly<SecondClip>;
  format?: Readonly<PictureFormat>;
  /** The output's own clone of the frames that it was given last. */
  frameSet?: FrameSet;
  presented?: PresentedFrame;
  /** What was drawn last. */
  scene?: Scene;
  #given?: FrameSet;
  #moving: boolean = false;
  #viewMovedAt: number = -Infinity;
  #needs?: { key: string; viewpoint: Viewpoint; box: Box; qualities: Record<string, Quality> };

  abstract readonly viewport: Viewport;
  /** Absent until something has been drawn. */
  protected abstract readonly surface: Drawable | undefined;
  protected abstract openSurface(): Drawable;
  /** Calls `paint`. */
  protected abstract draw(): void;

  get box(): Box {
    return this.viewport.box;
  }

  /** The one in use. */
  get projection(): Projection {
    return (mappingOf(this.viewpoint, this.format?.sideData)?.projection as Projection | undefined) ?? 'flat';
  }

  get hidden(): boolean {
    return this.viewport.hidden;
  }

  /** The clip is known, before any frame of it; or, without a format, there is none. */
  setFormat(format: PictureFormat | undefined): void {
    this.format = format;
  }

  protected moveView(viewpoint: Viewpoint): void {
    this.viewpoint = viewpoint;
    if (this.presented) this.#viewMovedAt = performance.now();
  }

  /** `still`: the exact frame. `moving`: the least that fills the view. `ahead`: that, with room for the view to move. */
  qualityFor(
    { width, height }: FrameHeader,
    { sideData, framing }: Packet,
    use: 'still' | 'moving' | 'ahead',
  ): Quality {
    const { box, viewpoint, format } = this;
    if (!format || box.width * box.height === 0) return { scale: use === 'still' ? 1 : 8, minScale: 1 };
    const key = `${width} ${height} ${sideData?.spherical?.projection} ${sideData?.stereo} ${JSON.stringify(framing)}`;
    if (this.#needs?.key !== key || this.#needs.viewpoint !== viewpoint || this.#needs.box !== box)
      this.#needs = { key, viewpoint, box, qualities: {} };
    const quality = (this.#needs.qualities[use] ??= ((): Quality => {
      const view = viewOf(viewpoint, { ...format, width, height, sideData, framing }, box);
      const large = Math.max(width, height) > ASSUMED_TEXTURE_SIZE;
      const { scale, minScale } = leastQuality(
        view,
        box,
        { width, height },
        large ? this.openSurface().renderer.maxTextureSize : ASSUMED_TEXTURE_SIZE,
      );
      return use === 'still'
        ? { scale: minScale, minScale }
        : { scale, minScale, region: regionOf(view, box, use === 'ahead') };
    })());
    if (use !== 'ahead') return quality;
    if (!this.viewport.inView) return { ...quality, scale: 8 };
    return performance.now() - this.#viewMovedAt < MOVING_VIEW ? { ...quality, region: undefined } : quality;
  }

  /** The frames stay the caller's. `moving` allows a cheaper drawing. */
  show(frameSet: FrameSet | undefined, moving: boolean): void {
    const frame = frameSet?.frame;
    const header = frameSet?.frameType === 'primary' ? frame?.picture.header : undefined;
    const codedSize = header && { width: header.width, height: header.height };
    const framing = frameSet?.packet?.framing;
    if (frameSet !== this.#given) {
      this.releaseFrames();
      this.#given = frameSet;
      this.frameSet = frameSet && cloneFrameSet(frameSet);
    }
    if (!frameSet) this.presented = undefined;
    this.#moving = moving;
    if (codedSize && this.format) this.setFormat({ ...this.format, ...codedSize, sideData: frame!.sideData, framing });
    this.draw();
    // A drawing that fails takes the frames away again.
    this.presented = this.frameSet && {
      index: this.frameSet.index,
      size: frame && { width: frame.width, height: frame.height },
      codedSize,
      framing,
      damagedTiles: frame?.damagedTiles ?? [],
      unsupportedColor: this.scene?.main.color.unsupported ?? [],
      transfer: ownTransfer(this.frameSet),
      error: this.frameSet.error,
      milliseconds: this.frameSet.milliseconds,
      drawnAt: performance.now(),
    };
  }

  /** Closes the frames, and leaves their picture on the canvas. */
  releaseFrames(): void {
    closeFrameSet(this.frameSet);
    this.frameSet = this.#given = this.scene = undefined;
  }

  /** These frames are the first that playing will show. Returns about how many milliseconds drawing them takes. */
  expect(frameSet: FrameSet): number {
    const scene =
      this.box.width * this.box.height > 0 && this.sceneFor(frameSet, this.box, this.viewpoint, this.#wideGamut);
    if (!scene || !this.surface) return 0;
    return this.surface.renderer.warm({ ...scene, extended: this.extended }, this.#canvasSize(scene, true));
  }

  /** The scene for a box, which need not be the one on screen. */
  sceneFor(frameSet: FrameSet | undefined, box: Box, viewpoint: Viewpoint, wideGamut: boolean): Scene | undefined {
    if (!frameSet?.frame || !this.format) return undefined;
    const formatOf = ({ picture, sideData }: DecodedFrame, video: VideoDetails): PictureFormat => ({
      ...picture.header,
      sideData,
      video,
    });
    const format = { ...formatOf(frameSet.frame, this.format.video), framing: frameSet.packet?.framing };
    const main: Layer = {
      frame: frameSet.frame,
      alpha: frameSet.alpha,
      color: resolveColor(frameSet.frame.sideData, this.overrides),
      view: viewOf(viewpoint, format, box),
    };
    const { comparison } = this;
    const look = { ...this.look, lut: this.lut };
    const otherOf = (frame: DecodedFrame, { video }: SecondClip): Layer => {
      const own = { ...formatOf(frame, video), sideData: format.sideData };
      // The second clip lies over the first, in its own aspect ratio.
      const over = placeOf(viewpoint, naturalSize(viewpoint, format), box);
      const { x, y, ...size } = fitPicture(over, naturalSize(viewpoint, own), 'contain', '50% 50%');
      const view = viewOf(viewpoint, own, box, { x: over.x + x, y: over.y + y, ...size });
      return { frame, color: resolveColor(frame.sideData, this.overrides), view };
    };
    const other = comparison && frameSet.other && otherOf(frameSet.other, comparison);
    // A LUT gives sRGB, and BT.709 needs nothing wider.
    const wide = wideGamut && !look.lut && [main, other].some((layer) => layer && layer.color.primaries !== BT709);
    return { main, other, comparison, look, displayPrimaries: wide ? DISPLAY_P3 : BT709 };
  }

  /** The whole picture in sRGB, for use outside the player: with its LUT, and without the inspector's other looks. */
  plainScene(frameSet: FrameSet | undefined, size: Size): Scene | undefined {
    const scene = this.sceneFor(frameSet, filledBox(size), { ...this.viewpoint, zoom: undefined }, false);
    return scene && { main: scene.main, look: { ...PLAIN_LOOK, lut: scene.look.lut }, displayPrimaries: BT709 };
  }

  /** Returns false if the last drawing has to stay. */
  protected paint(): boolean {
    const { box, frameSet } = this;
    const drawable = !!frameSet && box.width * box.height > 0;
    const scene = (this.scene = this.sceneFor(
      frameSet,
      drawable ? box : { ...box, width: 1, height: 1 },
      this.viewpoint,
      drawable && this.#wideGamut,
    ));
    if (!drawable || !scene) {
      // A change of size waits for the GPU, so a canvas in sight keeps its own for the next clip.
      const keepsSize = this.viewport.inView && box.width * box.height > 0;
      const { width = 1, height = 1 } = (keepsSize && this.surface?.renderer.canvas) || {};
      this.surface?.draw(undefined, { width, height });
      return true;
    }
    const { frame } = scene.main;
    // The textures still hold older frames where this one has no tiles.
    const needs = this.qualityFor(frame.picture.header, frameSet.packet!, 'moving');
    if (!frame.covers(needs.region) || frame.picture.scale < needs.minScale) return false;
    this.openSurface().draw({ ...scene, extended: this.extended }, this.#canvasSize(scene, this.#moving));
    return true;
  }

  /** A moving picture with fewer samples than the box has pixels is drawn small, and the browser enlarges it. */
  #canvasSize({ main: { view, frame }, other }: Scene, moving: boolean): Size {
    const { box } = this;
    const cheap = moving && !(view.kind === 'flat' && view.hardEdges) && !other;
    const share = cheap ? Math.min(1, Math.max(...densityOf(view, box)) / frame.picture.scale) : 1;
    return { width: Math.max(1, Math.round(box.width * share)), height: Math.max(1, Math.round(box.height * share)) };
  }

  get #wideGamut(): boolean {
    return this.viewport.wideGamut && this.openSurface().renderer.hasWideGamut;
  }
}
