// The page's output, and the canvas that is in its box: its own, or the playback worker's.
import type { FrameHeader } from '../../bitstream/frame-header.js';
import type { Packet } from '../../bitstream/packet.js';
import { resolveColor } from '../../color/picture-rule.js';
import { isHdr } from '../../color/transfer.js';
import type { Scale } from '../../decoder/decoder.js';
import { type ApvError, toApvError } from '../../error.js';
import type { HdrPath } from '../../render/extended/hdr-path.js';
import { scaleFor } from '../../render/footprint.js';
import type { Size } from '../../render/placement.js';
import { type AnySurface, Surface } from '../../render/surface.js';
import { clampViewpoint, naturalSize, type PictureFormat, type Viewpoint } from '../../render/viewpoint.js';
import type { FrameSet, Quality } from '../video/frame-set.js';
import { type PresentedFrame, VideoOutput, type Viewport } from '../video/video-output.js';
import { type Display, RangeChooser } from './dynamic-range.js';
import { Mirror } from './mirror.js';

// In milliseconds.
/** A context that is lost again sooner than this is replaced only after as long. */
const CONTEXT_RETRY: number = 1000;
/** The worker's word of a drawing can arrive before the drawing, so the last picture lies under it this long. */
const OVERLAP: number = 100;

export interface OutputListener {
  onNaturalSize(size: Size): void;
  /** The view has changed, and may need other tiles or another scale. */
  onViewChanged(): void;
  onDrawn(): void;
  onFailure(error: ApvError): void;
}

export class PageOutput extends VideoOutput {
  natural: Size = { width: 0, height: 0 };
  readonly range: RangeChooser;
  protected surface?: AnySurface;
  /** What the surface is, if it is an HDR one. */
  hdrPath?: HdrPath;
  /** The worker's canvas, until the page has drawn a frame again. */
  #workerCanvas?: HTMLCanvasElement;
  #lostAt: number = -Infinity;
  #dirty: boolean = false;
  readonly #mirrors: Set<Mirror> = new Set();

  constructor(
    readonly element: HTMLElement,
    readonly viewport: Viewport & Display,
    private readonly listener: OutputListener,
  ) {
    super();
    this.range = new RangeChooser(viewport, () => this.viewportChanged());
  }

  /** A worker is paced by the paints of the document that started it. */
  get isInOwnDocument(): boolean {
    return this.element.ownerDocument === document;
  }

  /** Every frame must come through this thread, for a mirror or an HDR canvas. */
  get needsFrames(): boolean {
    return this.#isMirrored || this.#wantsHdr;
  }

  /** A LUT gives SDR. */
  get #wantsHdr(): boolean {
    if (!this.range.peak || this.lut || this.look.lut) return false;
    const frame = this.frameSet?.frame;
    return frame
      ? isHdr(resolveColor(frame.sideData, this.overrides).transfer)
      : !!this.presented?.isHdr || (!!this.frameSet && !!this.hdrPath);
  }

  get #isMirrored(): boolean {
    return this.#mirrors.size > 0;
  }

  override get hidden(): boolean {
    return super.hidden && !this.#isMirrored;
  }

  /** Returns a function that removes it. */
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
    if (!this.#isMirrored) return own;
    const widest = Math.max(...Array.from(this.#mirrors, (mirror) => mirror.sizeFor(this.natural).width));
    const scale = this.projection === 'flat' ? scaleFor(this.natural.width / widest) : 1;
    return { minScale: own.minScale, scale: Math.max(own.minScale, Math.min(own.scale, scale)) as Scale };
  }

  #drawMirrors(): void {
    for (const mirror of this.#mirrors) {
      const size = mirror.sizeFor(this.natural);
      const scene = this.plainScene(this.frameSet, size);
      if (scene?.main.frame.covers(undefined)) mirror.draw(scene, size);
    }
  }

  viewportChanged(): void {
    this.draw();
    this.listener.onViewChanged();
  }

  override setFormat(format: PictureFormat | undefined): void {
    super.setFormat(format);
    if (!format) this.range.reset();
    const natural = format ? naturalSize(this.viewpoint, format) : { width: 0, height: 0 };
    if (natural.width === this.natural.width && natural.height === this.natural.height) return;
    this.listener.onNaturalSize((this.natural = natural));
  }

  /** Changes how the picture is shown. It is drawn again once, however many changes follow. */
  set(changes: Partial<Pick<PageOutput, 'overrides' | 'look' | 'lut' | 'comparison'>>): void {
    Object.assign(this, changes);
    if (this.#dirty) return;
    this.#dirty = true;
    queueMicrotask(() => this.#dirty && this.draw());
    this.listener.onViewChanged();
  }

  setViewpoint(changes: Partial<Viewpoint>): void {
    const next = clampViewpoint({ ...this.viewpoint, ...changes });
    if ((Object.keys(changes) as (keyof Viewpoint)[]).every((name) => next[name] === this.viewpoint[name])) return;
    this.moveView(next);
    this.setFormat(this.format);
    this.set({});
  }

  override show(frameSet: FrameSet | undefined, moving: boolean): void {
    if (!frameSet) this.#removeWorkerCanvas();
    super.show(frameSet, moving);
  }

  /** Lets go of its frames. The worker's canvas stays until `show` has drawn another picture. */
  showWorkerCanvas(canvas: HTMLCanvasElement, presented: PresentedFrame): void {
    const { format } = this;
    const { codedSize, framing } = (this.presented = presented);
    this.frameSet = this.scene = undefined;
    if (format && codedSize) this.setFormat({ ...format, ...codedSize, framing });
    if (this.#workerCanvas === canvas) return;
    this.#removeWorkerCanvas();
    canvas.setAttribute('part', 'picture');
    this.element.append((this.#workerCanvas = canvas));
    setTimeout(() => this.#workerCanvas && this.surface?.canvas.remove(), OVERLAP);
  }

  #removeWorkerCanvas(): void {
    this.#workerCanvas?.remove();
    this.#workerCanvas = undefined;
    if (this.surface && !this.surface.canvas.parentNode) this.element.prepend(this.surface.canvas);
  }

  #chooseSurface(): void {
    const path = this.#wantsHdr ? this.range.path() : undefined;
    if (path !== this.hdrPath) this.dropSurface();
    this.hdrPath = path;
    this.extended = path && { peak: this.range.peak!, packed: path.packed };
  }

  #failHdr(): void {
    this.range.fail();
    this.viewportChanged();
  }

  protected openSurface(): AnySurface {
    if (!this.surface) {
      this.surface = this.hdrPath?.createSurface(() => this.#failHdr()) ?? new Surface(() => this.#replaceSurface());
      this.surface.canvas.setAttribute('part', 'picture');
      if (!this.#workerCanvas) this.element.prepend(this.surface.canvas);
    }
    return this.surface;
  }

  dropSurface(): void {
    this.surface?.dispose();
    this.surface = undefined;
  }

  #replaceSurface(): void {
    const lost = this.surface;
    const wait = Math.max(0, this.#lostAt + CONTEXT_RETRY - performance.now());
    this.#lostAt = performance.now() + wait;
    setTimeout(() => {
      if (this.surface !== lost) return;
      this.dropSurface();
      this.draw();
    }, wait);
  }

  protected draw(): void {
    this.#dirty = false;
    this.#chooseSurface();
    try {
      if (!this.frameSet && !this.element.isConnected) this.dropSurface();
      if ((this.frameSet || !this.#workerCanvas) && this.paint()) this.#removeWorkerCanvas();
      this.#drawMirrors();
    } catch (error) {
      if (this.hdrPath) return this.#failHdr();
      // Just after a loss, the browser may need a moment before it gives a new context.
      if (performance.now() - this.#lostAt < 5 * CONTEXT_RETRY) setTimeout(() => this.draw(), CONTEXT_RETRY);
      else this.listener.onFailure(toApvError(error, 'environment', 'The picture cannot be drawn'));
    }
    this.listener.onDrawn();
  }
}
