// The output on the page: it holds how the picture is shown, and draws it again when that changes.
import type { FrameHeader } from '../../bitstream/frame-header.js';
import type { Packet } from '../../bitstream/packet.js';
import { isHdr } from '../../color/transfer.js';
import type { Scale } from '../../decoder/decoder.js';
import { type ApvError, toApvError } from '../../base/error.js';
import type { HdrPath } from '../../render/extended/hdr-path.js';
import type { Size } from '../../render/placement.js';
import type { AnySurface } from '../../render/surface.js';
import {
  clampViewpoint,
  naturalSize,
  type PictureFormat,
  type Projection,
  type Viewpoint,
} from '../../render/viewpoint.js';
import type { Quality } from '../video/frame-set.js';
import { ownTransfer, type PresentedFrame, VideoOutput, type Viewport } from '../video/video-output.js';
import { CanvasSlot } from './canvas-slot.js';
import { type Display, RangeChooser } from './dynamic-range.js';
import type { Mirror } from './mirror.js';
import { PageSurface } from './page-surface.js';

export interface OutputListener {
  onNaturalSize(size: Size): void;
  /** The view has changed, and may need other tiles or another scale. */
  onViewChanged(): void;
  onDrawn(): void;
  onFailure(error: ApvError): void;
}

export class PageOutput extends VideoOutput {
  natural: Size = { width: 0, height: 0 };
  /** The <video> that shows a clip in another codec. */
  video?: HTMLVideoElement;
  readonly range: RangeChooser;
  readonly slot: CanvasSlot;
  readonly #layers: Set<() => void> = new Set();
  readonly #mirrors: Set<Mirror> = new Set();
  readonly #surface: PageSurface = new PageSurface(
    () => this.draw(),
    () => this.range.fail(),
  );
  #dirty: boolean = false;

  constructor(
    readonly element: HTMLElement,
    readonly viewport: Viewport & Display,
    private readonly listener: OutputListener,
  ) {
    super();
    this.range = new RangeChooser(viewport, () => this.viewportChanged());
    this.slot = new CanvasSlot(element);
  }

  get hdrPath(): HdrPath | undefined {
    return this.#surface.hdrPath;
  }

  /** A LUT gives SDR. A frame that cannot be decoded changes nothing. */
  get wantsHdr(): boolean {
    if (!this.range.peak || this.lut) return false;
    const transfer = this.frameSet ? ownTransfer(this.frameSet) : this.presented?.transfer;
    return transfer === undefined ? !!this.frameSet && !!this.hdrPath : isHdr(this.overrides.transfer ?? transfer);
  }

  get isMirrored(): boolean {
    return this.#mirrors.size > 0;
  }

  override get hidden(): boolean {
    return super.hidden && !this.isMirrored;
  }

  /** Only our own renderer can draw a 360 view. */
  override get projection(): Projection {
    return this.video ? 'flat' : super.projection;
  }

  setVideo(video: HTMLVideoElement | undefined): void {
    this.video = video;
    if (video) this.slot.show(undefined);
  }

  /** Calls `place` whenever the picture may have moved, until the returned function is called. */
  addLayer(place: () => void): () => void {
    this.#layers.add(place);
    return () => void this.#layers.delete(place);
  }

  /** A <video> draws its frames by itself, so only the mirrors are left to do. */
  followVideo(): void {
    if (this.video) for (const mirror of this.#mirrors) mirror.draw(this);
  }

  /** Returns a function that removes the mirror. */
  addMirror(mirror: Mirror): () => void {
    this.#mirrors.add(mirror);
    this.viewportChanged();
    return (): void => {
      this.#mirrors.delete(mirror);
      this.listener.onViewChanged();
    };
  }

  /** A mirror needs all of the picture. */
  override qualityFor(header: FrameHeader, packet: Packet, use: 'still' | 'moving' | 'ahead'): Quality {
    const own = super.qualityFor(header, packet, use);
    if (!this.isMirrored) return own;
    const scale = Math.min(own.scale, ...Array.from(this.#mirrors, (mirror) => mirror.scaleFor(this)));
    return { minScale: own.minScale, scale: Math.max(own.minScale, scale) as Scale };
  }

  viewportChanged(): void {
    for (const place of this.#layers) place();
    this.draw();
    this.listener.onViewChanged();
  }

  override setFormat(format: PictureFormat | undefined): void {
    super.setFormat(format);
    if (!format) this.range.reset();
    const natural = format ? naturalSize(this.viewpoint, format) : { width: 0, height: 0 };
    if (natural.width === this.natural.width && natural.height === this.natural.height) return;
    this.natural = natural;
    this.listener.onNaturalSize(natural);
    for (const place of this.#layers) place();
  }

  /** Changes how the picture is shown. It is drawn again once, however many changes follow. */
  set(changes: Partial<Pick<PageOutput, 'overrides' | 'look' | 'lut' | 'comparison'>>): void {
    Object.assign(this, changes);
    if (this.#dirty) return;
    this.#dirty = true;
    queueMicrotask(() => this.#dirty && this.draw());
    this.listener.onViewChanged();
  }

  setRange(changes: Partial<Pick<RangeChooser, 'mode' | 'nits'>>): void {
    this.range.set(changes);
    this.set({});
  }

  setViewpoint(changes: Partial<Viewpoint>): void {
    const next = clampViewpoint({ ...this.viewpoint, ...changes });
    if ((Object.keys(changes) as (keyof Viewpoint)[]).every((name) => next[name] === this.viewpoint[name])) return;
    this.moveView(next);
    this.setFormat(this.format);
    for (const place of this.#layers) place();
    this.set({});
  }

  /** This frame was drawn on another canvas, which stays until `show` is called. */
  showDrawn(presented: PresentedFrame, canvas: HTMLCanvasElement, onRemoved: () => void): void {
    const { codedSize, framing } = presented;
    this.releaseFrames();
    this.presented = presented;
    if (this.format && codedSize) this.setFormat({ ...this.format, ...codedSize, framing });
    this.slot.show(canvas, onRemoved);
    this.surface?.canvas.remove();
  }

  protected get surface(): AnySurface | undefined {
    return this.#surface.current;
  }

  protected openSurface(): AnySurface {
    const surface = this.#surface.open();
    this.slot.prepare(surface.canvas);
    return surface;
  }

  dropSurface(): void {
    this.#surface.drop();
  }

  protected draw(): void {
    this.#dirty = false;
    const path = this.wantsHdr ? this.range.path() : undefined;
    this.#surface.use(path);
    this.extended = path && { peak: this.range.peak!, packed: path.packed };
    try {
      if (!this.frameSet && !this.element.isConnected) this.dropSurface();
      const drawnElsewhere = !this.frameSet && !!this.presented;
      if (!drawnElsewhere && !this.video && this.paint()) this.slot.show(this.surface?.canvas);
      for (const mirror of this.#mirrors) mirror.draw(this);
    } catch (error) {
      if (!this.#surface.recover())
        this.listener.onFailure(toApvError(error, 'environment', 'The picture cannot be drawn'));
    }
    this.listener.onDrawn();
  }
}
