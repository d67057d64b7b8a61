// All that the controls and the panels know of the player: state to read and to subscribe to, and commands to give.
import type { ApvError } from '../base/error.js';
import type { Lut } from '../color/lut.js';
import type { ColorOverrides } from '../color/picture-rule.js';
import type { OpenMedia } from '../container/media.js';
import type { FullMarker, Subclip } from '../review/marker.js';
import type { MediaInput } from '../source/open-source.js';
import type { TileDecoder } from '../decoder/decoder.js';
import type { BufferState } from '../playback/buffer/clip-buffer.js';
import type { Clip } from '../playback/clip.js';
import type { Settings } from '../playback/settings.js';
import type { FrameSelection, FrameSet } from '../playback/video/frame-set.js';
import type { Probe } from '../playback/video/probe.js';
import type { Size } from '../render/placement.js';
import type { ExtendedRange, Look, Scene, SecondClip } from '../render/scene.js';
import type { Box, PictureFormat, Projection, Viewpoint } from '../render/viewpoint.js';
import type { SaveOptions } from './save-options.js';
import type { Store } from './store.js';

export interface ActiveClip {
  readonly clip: Clip;
  /** A clip in another codec has no decoder. */
  readonly decoder?: Pick<TileDecoder, 'decode'>;
  readonly buffer: BufferState;
  /** The frames a second that are shown, while the link is what limits them. */
  readonly linkRate?: number;
  /** From 0 to 1, while a seek waits for the index. */
  readonly seekProgress?: number;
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
  /** Somebody is waiting for a picture. */
  readonly isWaiting: boolean;
  /** Bytes have been requested, and none has come for some seconds. */
  readonly isStalled: boolean;
  readonly showsPoster: boolean;
  readonly error: { message: string; cause: ApvError } | null;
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
  /** The error that the text is the message of. */
  error?: ApvError;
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

export type PanelName = 'info' | 'notes' | 'view' | 'scopes' | 'audio' | 'codec' | 'compare' | 'save';

/** A snapshot of the player. A component names the fields that it shows, and is updated when one of them changes. */
export interface PlayerState {
  /** The source of the clip. It stays the same while the element is outside the page. */
  input?: MediaInput;
  clip?: Clip;
  active?: ActiveClip;
  status: Pick<PlaybackState, 'paused' | 'seeking' | 'isEmpty' | 'error' | 'isWaiting' | 'isStalled' | 'showsPoster'>;
  position: Pick<PlaybackState, 'currentTime' | 'currentFrame' | 'targetFrame'>;
  length: { duration: number; frameCount?: number; isIndexed?: boolean };
  network: { received?: number; linkRate?: number };
  /** How far a seek has come in a file without an index, in percent. */
  seekProgress?: number;
  quality: PlaybackState['quality'];
  settings: Readonly<Settings>;
  attributes: Readonly<Record<string, string | null>>;
  /** Where the picture lies in its box. */
  layout: Pick<PictureState, 'box' | 'natural' | 'format' | 'projection' | 'viewpoint'>;
  color: Pick<PictureState, 'overrides' | 'look' | 'lut' | 'comparison' | 'hdrPath'> & {
    peak?: number;
    highRange?: boolean;
  };
  /** The frames on screen, and how they were drawn. */
  drawn: Pick<PictureState, 'frameSet' | 'scene'>;
  /** Why the frame on screen is missing. */
  frameError?: Error;
  presentation: PresentationState;
  notices: Pick<NoticeBoard, 'shown' | 'warnings'>;
  markers: readonly FullMarker[];
  subclips: readonly Subclip[];
  /** The markers of the frame on screen. Unlike the other fields, it follows every frame of a playing clip. */
  shownMarkers: readonly FullMarker[];
  captionModes: TextTrackMode[];
  /** The cues to draw. */
  cues: readonly VTTCue[];
  chapters: { track?: TextTrack; count?: number };
  saveOptions: SaveOptions;
  /** The inspector's tab. */
  panel: PanelName;
  /** Whether a drawing tool is in use. */
  isDrawing: boolean;
  /** The value of the nearest `lang` attribute, which may not be a valid tag. */
  language: string;
  /** The translations of the interface's English texts, for that language. */
  texts: Readonly<Record<string, string>>;
  /** The tags of the parts that have been loaded on demand. */
  loadedParts: readonly string[];
}

/** A command that fails shows its error in the player itself. */
export interface PlayerModel extends Store<PlayerState> {
  readonly playback: PlaybackState;
  readonly picture: PictureState;
  readonly settings: Readonly<Settings>;
  readonly presentation: PresentationState;
  readonly notices: NoticeBoard;
  readonly saveOptions: SaveOptions;
  readonly markers: MarkerBoard;
  /** Whether the pointer, and not the keyboard, last placed the focus. */
  isPointedAt: boolean;
  /** The volume before the user last began to change it, which unmuting goes back to. */
  earlierVolume: number;
  /** Gives the player's one instance of a class that loads on demand, and makes it at the first call. */
  part<Part>(type: new (player: PlayerModel) => Part): Part;
  /** Translates a text of the interface, and fills in its placeholders, such as `{frame}`. */
  t(text: string, values?: Record<string, string | number>): string;
  captionTracks(): TextTrack[];
  chapterTrack(): TextTrack | undefined;
  guides(): Guides;
  /** Whether `controlslist` rules it out. */
  hides(control: 'download' | 'fullscreen' | 'playbackrate' | 'notices' | 'framecounter' | 'inspector'): boolean;
  fileName(): string;
  /** The file's name without its extension. */
  clipName(): string;
  /** Where the page hosts `worker.js`, if it does. */
  workerUrl(): string | undefined;
  /** What the user chooses is an attribute of the tag, so that the page can read and keep it. */
  getAttribute(name: string): string | null;
  /** An attribute that is about one clip gets the page's own value back at the next clip. */
  setAttribute(name: string, value: string | null): void;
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
