// What playback is told by the element, and what it needs of the screen.
import type { FrameHeader } from '../../bitstream/frame-header.js';
import type { Packet } from '../../bitstream/packet.js';
import type { ColorOverrides } from '../../color/picture-rule.js';
import type { Box, PictureFormat, Viewpoint } from '../../render/viewpoint.js';
import type { FrameSelection, FrameSet, Quality } from './frame-set.js';
import type { PresentedFrame } from './video-pipeline.js';

export interface Settings {
  rate: number;
  loop: boolean;
  /** The in and out points, as frames. Playback stays between them, both included. */
  range?: { from: number; to: number };
  /** Shows every frame, however long it takes. */
  everyFrame: boolean;
  /** Never reduces the scale. */
  fullQuality: boolean;
  volume: number;
  muted: boolean;
  preservesPitch: boolean;
  /** Reads ahead before the clip is first played. */
  eager: boolean;
  /** The page reads the samples of each frame that is shown. */
  inspecting: boolean;
  content: FrameSelection;
}

export function defaultSettings(): Settings {
  return {
    rate: 1,
    loop: false,
    everyFrame: false,
    fullQuality: false,
    volume: 1,
    muted: false,
    preservesPitch: true,
    eager: false,
    inspecting: false,
    content: { frameType: 'primary', withAlpha: false },
  };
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

export interface Screen {
  readonly hidden: boolean;
  readonly presented?: PresentedFrame;
  /**
   * `still`: the exact frame. `moving`: the least that fills the view. `ahead`: that, with room for the view to move.
   */
  qualityFor(header: FrameHeader, packet: Packet, use: 'still' | 'moving' | 'ahead'): Quality;
  /** This shot is the first that playing will show. */
  expect(frameSet: FrameSet): void;
  /** The shot stays valid until the next call. `moving` allows a cheaper drawing. */
  show(frameSet: FrameSet | undefined, moving: boolean): void;
}

/** The page's screen, which can show a worker's canvas in place of its own. */
export interface PageScreen extends Screen {
  readonly viewport: Viewport;
  readonly viewpoint: Viewpoint;
  readonly overrides: ColorOverrides;
  readonly format?: PictureFormat;
  readonly takesGuests: boolean;
  /** Lets go of its shot. The canvas stays until `show` has drawn another. */
  showGuest(canvas: HTMLCanvasElement, presented: PresentedFrame): void;
}
