// All that the controls and the panels know of the player: state to read, commands to give, and one event.
import type { Lut } from '../color/lut.js';
import type { ColorOverrides } from '../color/picture-rule.js';
import type { OpenMedia } from '../container/media.js';
import type { FullMarker } from '../review/marker.js';
import type { MediaInput } from '../source/open-source.js';
import type { TileDecoder } from '../decoder/decoder.js';
import type { BufferState } from '../playback/buffer/clip-buffer.js';
import type { Clip } from '../playback/open-clip.js';
import type { Settings } from '../playback/settings.js';
import type { FrameSelection, FrameSet } from '../playback/video/frame-set.js';
import type { Probe } from '../playback/video/probe.js';
import type { Size } from '../render/placement.js';
import type { ExtendedRange, Look, Scene, SecondClip } from '../render/scene.js';
import type { Box, PictureFormat, Projection, Viewpoint } from '../render/viewpoint.js';
import type { SaveOptions } from './save-options.js';

export interface ActiveClip {
  readonly clip: Clip;
  readonly decoder: Pick<TileDecoder, 'decode'>;
  readonly buffer: BufferState;
  /** The frames a second that are shown, while the link is what limits them. */
  readonly linkRate?: number;
}

export interface PlaybackState {
  readonly paused: boolean;
  readonly seeking: boolean;
  readonly currentTime: number;
  readonly duration: number;
  readonly currentFrame: number;
  /** The frame that is shown, or will be when the seek ends. */
  readonly targetFrame: number;
  /** There is no source. */
  readonly isEmpty: boolean;
  readonly error: { message: string } | null;
  /** Absent until the metadata is known. */
  readonly clip?: Clip;
  /** Absent also after an error, and outside the page. */
  readonly active?: ActiveClip;
  readonly quality: { readonly presented: number; readonly dropped: number };
}

export interface PictureState {
  /** The box in the page, for pointer events and overlays. */
  readonly element: HTMLElement;
  readonly box: Box;
  readonly natural: Size;
  readonly format?: PictureFormat;
  readonly projection: Projection;
  readonly viewpoint: Viewpoint;
  readonly overrides: ColorOverrides;
  readonly look: Look;
  readonly lut?: Lut;
  /** Present while the picture is shown in HDR. */
  readonly extended?: ExtendedRange;
  readonly hdrPath?: { name: string };
  readonly viewport: { readonly highRange?: boolean };
  readonly comparison?: SecondClip;
  /** The frames on screen, and how they were drawn. Both are there while the inspector is open. */
  readonly frameSet?: FrameSet;
  readonly scene?: Scene;
  sceneFor(frameSet: FrameSet, box: Box, viewpoint: Viewpoint, wideGamut: boolean): Scene | undefined;
}

export const GUIDE_LINES = ['safe', 'thirds', 'center'] as const;
export type GuideLine = (typeof GUIDE_LINES)[number];

export interface Guides {
  lines: readonly GuideLine[];
  /** Width over height. */
  mask?: number;
}

export interface PresentationState {
  readonly isFullscreen: boolean;
  /** The full screen is only the browser's window. */
  readonly fillsWindow: boolean;
  readonly hasPictureInPicture: boolean;
  readonly isInPictureInPicture: boolean;
}

export interface Notice {
  text: string;
  isWarning: boolean;
}

export interface NoticeBoard {
  readonly shown: readonly Notice[];
  /** All of this clip's, also those that were dismissed. */
  readonly warnings: readonly string[];
  add(text: string, isWarning?: boolean): void;
  /** Without a notice, all of them. */
  dismiss(notice?: Notice): void;
}

export interface MarkerBoard {
  /** Another array after each change. */
  readonly list: readonly FullMarker[];
  readonly editable: boolean;
  /** A user's edit. */
  edit(list: readonly FullMarker[]): void;
  clicked(marker: FullMarker): void;
}

/** A marker or a chapter on the scrub bar. */
export interface BarMark {
  frame: number;
  duration: number;
  text: string;
  marker?: FullMarker;
}

export interface MarkerTrack extends Element {
  /** With `exact`, only one that starts there. */
  markAt(clientX: number, exact: boolean): BarMark | undefined;
}

/** Fires `change` whenever any of its state may be new, and `frame` for each picture. A command that fails shows in the player itself. */
export interface PlayerModel extends EventTarget {
  readonly playback: PlaybackState;
  readonly picture: PictureState;
  readonly settings: Readonly<Settings>;
  readonly presentation: PresentationState;
  readonly notices: NoticeBoard;
  readonly saveOptions: SaveOptions;
  readonly markers: MarkerBoard;
  /** The inspector's tab. */
  panel: string;
  captionTracks(): TextTrack[];
  chapterTrack(): TextTrack | undefined;
  guides(): Guides;
  /** Whether `controlslist` rules it out. */
  hides(control: 'download' | 'fullscreen' | 'playbackrate' | 'notices'): boolean;
  fileName(): string;
  /** The same without its extension. */
  clipName(): string;
  /** What a page may want to read and keep is an attribute of the tag. */
  getAttribute(name: string): string | null;
  setAttribute(name: string, value: string | null): void;
  /** The page's own value comes back with the next clip, or the next choice of sound. */
  setClipAttribute(name: string, value: string | null): void;
  play(): void;
  pause(): void;
  /** With `rough`, a reduced picture will do at first. */
  seek(frame: number, rough?: boolean): void;
  configure(changes: Partial<Settings>): void;
  select(changes: Partial<FrameSelection>): void;
  setViewpoint(changes: Partial<Viewpoint>): void;
  setPicture(changes: Partial<Pick<PictureState, 'look' | 'comparison'>>): void;
  /** Back to the 360 direction that the clip opened with. */
  resetView(): void;
  /** `lut` has been read from `file`. */
  setLut(loaded: { file: File; lut: Lut } | undefined): void;
  toggleFullscreen(): void;
  togglePictureInPicture(): void;
  /** Gives the keys to the picture. */
  focus(): void;
  /** The frame on screen, whole and at full size. The caller closes it. */
  exactFrame(signal: AbortSignal): Promise<FrameSet>;
  grabFrame(size: Partial<Size>, withDrawings?: boolean): Promise<ImageBitmap>;
  /** A frame, small enough for the box. Undefined while playback needs the link. */
  thumbnail(index: number, box: Size, signal: AbortSignal): Promise<ImageBitmap | undefined>;
  probe(x: number, y: number): Promise<Probe>;
  /** Opens another clip, with this one's credentials if it is on the same server. */
  openMedia(input: MediaInput, signal: AbortSignal): Promise<OpenMedia>;
}
