// The picture's box: it tells playback what the view needs, and draws what playback shows.
import type { FrameHeader } from '../bitstream/frame-header.js';
import type { Packet } from '../bitstream/packet.js';
import { BT709, DISPLAY_P3 } from '../color/code-points.js';
import { resolveColor, type ColorOverrides } from '../color/picture-rule.js';
import type { VideoDetails } from '../container/container.js';
import type { Scale } from '../decoder/decoder.js';
import type { DecodedFrame } from '../decoder/frame.js';
import { toApvError, type ApvError } from '../error.js';
import type { Screen } from '../playback/settings.js';
import type { Quality, Shot } from '../playback/shot.js';
import { densityOf, leastQuality, regionOf } from '../render/footprint.js';
import type { Size } from '../render/placement.js';
import { PLAIN_LOOK, type Comparison, type Layer, type Look, type Scene } from '../render/scene.js';
import { Surface } from '../render/surface.js';
import { BoxWatcher } from './box-watcher.js';
import { DEFAULT_FOV, naturalSize, placeOf, viewOf, type Box, type Subject, type Viewpoint } from '../render/viewpoint.js';

/** For so many milliseconds after the view moves, whole frames are decoded, as no margin would be enough. */
const MOVING_VIEW: number = 400;
/** A context that is lost again sooner than this is replaced only after as long. */
const CONTEXT_RETRY: number = 1000;
/** Every device with WebGL2 that matters has at least this. */
const ASSUMED_TEXTURE_SIZE: number = 4096;

export interface StageListener {
  onNaturalSize(size: Size): void;
  /** The view needs other tiles or another scale. */
  onNeedsChanged(): void;
  onFailure(error: ApvError): void;
}

/** Fires `change` after each drawing. */
export class Stage extends EventTarget implements Screen {
  viewpoint: Readonly<Viewpoint> = { eye: 'left', yaw: 0, pitch: 0, fov: DEFAULT_FOV };
  overrides: Readonly<ColorOverrides> = {};
  look: Readonly<Look> = PLAIN_LOOK;
  comparison?: Readonly<Comparison & { video: VideoDetails }>;
  shot?: Shot;
  /** What was drawn last. */
  scene?: Scene;
  natural: Size = { width: 0, height: 0 };
  readonly #watcher: BoxWatcher;
  #subject?: Subject;
  #surface?: Surface;
  #moving: boolean = false;
  #viewMovedAt: number = -Infinity;
  #lostAt: number = -Infinity;
  #dirty: boolean = false;
  #needs?: { key: string; viewpoint: Viewpoint; box: Box; qualities: Record<string, Quality> };

  constructor(
    readonly element: HTMLElement,
    private readonly listener: StageListener,
  ) {
    super();
    this.#watcher = new BoxWatcher(element, () => {
      this.#draw();
      listener.onNeedsChanged();
    });
  }

  get box(): Box {
    return this.#watcher.box;
  }

  get subject(): Subject | undefined {
    return this.#subject;
  }

  get surface(): Surface | undefined {
    return this.#surface;
  }

  connect(): void {
    this.#watcher.start();
  }

  disconnect(): void {
    this.#watcher.stop();
    this.#dropSurface();
  }

  /** The clip is known, before any frame of it; or, without a subject, there is none. */
  setSubject(subject: Subject | undefined): void {
    this.#subject = subject;
    const natural = subject ? naturalSize(this.viewpoint, subject) : { width: 0, height: 0 };
    if (natural.width === this.natural.width && natural.height === this.natural.height) return;
    this.listener.onNaturalSize((this.natural = natural));
    this.#watcher.measure();
  }

  /** Changes how the picture is shown. It is drawn again once, however many changes follow. */
  set(changes: Partial<Pick<Stage, 'overrides' | 'look' | 'comparison'>>): void {
    Object.assign(this, changes);
    if (this.#dirty) return;
    this.#dirty = true;
    queueMicrotask(() => this.#dirty && this.#draw());
  }

  lookFrom(changes: Partial<Viewpoint>): void {
    if (Object.entries(changes).every(([name, value]) => this.viewpoint[name as keyof Viewpoint] === value)) return;
    this.viewpoint = { ...this.viewpoint, ...changes };
    if (this.shot) this.#viewMovedAt = performance.now();
    this.setSubject(this.#subject);
    this.set({});
    this.listener.onNeedsChanged();
  }

  qualityFor({ width, height }: FrameHeader, { sideData }: Packet, use: 'still' | 'moving' | 'ahead'): Quality {
    const { box, viewpoint } = this;
    if (!this.#subject || box.width * box.height === 0) return { scale: use === 'still' ? 1 : 8, minScale: 1 };
    const key = `${width} ${height} ${sideData?.spherical?.projection} ${sideData?.stereo}`;
    if (this.#needs?.key !== key || this.#needs.viewpoint !== viewpoint || this.#needs.box !== box)
      this.#needs = { key, viewpoint, box, qualities: {} };
    const quality = (this.#needs.qualities[use] ??= ((): Quality => {
      const view = viewOf(viewpoint, { ...this.#subject, width, height, sideData }, box);
      const large = Math.max(width, height) > ASSUMED_TEXTURE_SIZE;
      const { scale, minScale } = leastQuality(
        view,
        box,
        { width, height },
        large ? this.#open().renderer.maxTextureSize : ASSUMED_TEXTURE_SIZE,
      );
      return use === 'still'
        ? { scale: minScale, minScale }
        : { scale, minScale, region: regionOf(view, box, use === 'ahead') };
    })());
    if (use !== 'ahead') return quality;
    if (!this.#watcher.inView) return { ...quality, scale: 8 as Scale };
    return performance.now() - this.#viewMovedAt < MOVING_VIEW ? { ...quality, region: undefined } : quality;
  }

  show(shot: Shot | undefined, moving: boolean): void {
    this.shot = shot;
    this.#moving = moving;
    if (shot?.frame && shot.frameType === 'primary' && this.#subject) {
      const { width, height } = shot.frame.picture.header;
      this.setSubject({ ...this.#subject, width, height, sideData: shot.frame.sideData });
    }
    this.#draw();
  }

  /** The scene for a box, which need not be the one on screen. */
  sceneFor(shot: Shot | undefined, box: Box, viewpoint: Viewpoint, wideGamut: boolean): Scene | undefined {
    if (!shot?.frame || !this.#subject) return undefined;
    const subjectOf = ({ picture, sideData }: DecodedFrame, video: VideoDetails): Subject => ({
      ...picture.header,
      sideData,
      video,
    });
    const subject = subjectOf(shot.frame, this.#subject.video);
    const main: Layer = {
      frame: shot.frame,
      alpha: shot.alpha,
      color: resolveColor(shot.frame.sideData, this.overrides),
      view: viewOf(viewpoint, subject, box),
    };
    const { comparison, look } = this;
    const other = comparison &&
      shot.other && {
        frame: shot.other,
        color: resolveColor(shot.other.sideData, this.overrides),
        view: viewOf(
          viewpoint,
          { ...subjectOf(shot.other, comparison.video), sideData: subject.sideData },
          box,
          placeOf(viewpoint, naturalSize(viewpoint, subject), box),
        ),
      };
    // A LUT gives sRGB, and BT.709 needs nothing wider.
    const wide = wideGamut && !look.lut && [main, other].some((layer) => layer && layer.color.primaries !== BT709);
    return { main, other, comparison, look, displayPrimaries: wide ? DISPLAY_P3 : BT709 };
  }

  #open(): Surface {
    if (!this.#surface) {
      this.#surface = new Surface(() => this.#replaceSurface());
      this.#surface.canvas.setAttribute('part', 'picture');
      this.element.prepend(this.#surface.canvas);
    }
    return this.#surface;
  }

  #dropSurface(): void {
    this.#surface?.dispose();
    this.#surface = undefined;
  }

  #replaceSurface(): void {
    const lost = this.#surface;
    const wait = Math.max(0, this.#lostAt + CONTEXT_RETRY - performance.now());
    this.#lostAt = performance.now() + wait;
    setTimeout(() => {
      if (this.#surface !== lost) return;
      this.#dropSurface();
      this.#draw();
    }, wait);
  }

  #draw(): void {
    this.#dirty = false;
    try {
      this.#paint();
    } catch (error) {
      // Just after a loss, the browser may need a moment before it gives a new context.
      if (performance.now() - this.#lostAt < 5 * CONTEXT_RETRY) setTimeout(() => this.#draw(), CONTEXT_RETRY);
      else this.listener.onFailure(toApvError(error, 'environment', 'The picture cannot be drawn'));
    }
    this.dispatchEvent(new Event('change'));
  }

  #paint(): void {
    const { box, shot } = this;
    const drawable = !!shot && box.width * box.height > 0;
    const scene = (this.scene = this.sceneFor(
      shot,
      drawable ? box : { ...box, width: 1, height: 1 },
      this.viewpoint,
      drawable && this.#wideGamut,
    ));
    if (!shot && !this.element.isConnected) return this.#dropSurface();
    if (!drawable || !scene) return this.#surface?.draw(undefined, { width: 1, height: 1 });
    const { frame } = scene.main;
    // The textures still hold older frames where this one has no tiles, so the last drawing stays until it has them.
    const needs = this.qualityFor(frame.picture.header, shot.packet!, 'moving');
    if (!frame.covers(needs.region) || frame.picture.scale < needs.minScale) return;
    this.#open().draw(scene, this.#canvasSize(scene, this.#moving));
  }

  /** A moving picture with fewer samples than the box has pixels is drawn small, and the browser enlarges it. */
  #canvasSize({ main: { view, frame }, other }: Scene, moving: boolean): Size {
    const { box } = this;
    const cheap = moving && !(view.kind === 'flat' && view.hardEdges) && !other;
    const share = cheap ? Math.min(1, Math.max(...densityOf(view, box)) / frame.picture.scale) : 1;
    return { width: Math.max(1, Math.round(box.width * share)), height: Math.max(1, Math.round(box.height * share)) };
  }

  expect(shot: Shot): void {
    const scene =
      this.box.width * this.box.height > 0 && this.sceneFor(shot, this.box, this.viewpoint, this.#wideGamut);
    if (scene) this.#surface?.renderer.warm(scene, this.#canvasSize(scene, true));
  }

  get #wideGamut(): boolean {
    return this.#watcher.wideGamut && this.#open().renderer.hasWideGamut;
  }
}
