// What the renderer draws.
import type { Rectangle } from '../bitstream/frame-header.js';
import type { SphericalMapping } from '../bitstream/metadata/side-data.js';
import type { Lut } from '../color/lut.js';
import type { ResolvedColor } from '../color/picture-rule.js';
import type { VideoDetails } from '../container/container.js';
import type { DecodedFrame } from '../decoder/frame.js';
import type { Affine } from './placement.js';

export const CHANNELS = ['rgb', 'r', 'g', 'b', 'a', 'y', 'cb', 'cr'] as const;
export type Channel = (typeof CHANNELS)[number];

/** The inspector's ways to look at a picture. */
export interface Look {
  channel: Channel;
  /** In stops. */
  exposure: number;
  falseColor: boolean;
  markClipped: boolean;
  markOutOfGamut: boolean;
  checkerboard: boolean;
  lut?: Lut;
}

export const PLAIN_LOOK: Readonly<Look> = {
  channel: 'rgb',
  exposure: 0,
  falseColor: false,
  markClipped: false,
  markOutOfGamut: false,
  checkerboard: false,
};

export interface FlatView {
  kind: 'flat';
  /** From the canvas, 0 to 1 each way, to pixels of the coded picture. */
  toCoded: Affine;
  /** The part of the coded picture that is shown. */
  area: Rectangle;
  hardEdges: boolean;
}

export interface SphereView {
  kind: 'sphere';
  mapping: SphericalMapping;
  /** One eye's part of the coded picture. */
  area: Rectangle;
  /** In degrees; `fov` is horizontal. */
  yaw: number;
  pitch: number;
  fov: number;
  /** The canvas's width over its height. */
  aspect: number;
}

export type View = FlatView | SphereView;

export interface Layer {
  frame: DecodedFrame;
  /** A frame whose first plane serves as alpha. */
  alpha?: DecodedFrame;
  color: ResolvedColor;
  view: View;
}

export interface Comparison {
  mode: 'wipe' | 'flip' | 'difference';
  /** Where the second clip starts, from 0 to 1 across the canvas. */
  wipe: number;
  /** In flip mode, whether the second clip is the one shown. */
  flipped: boolean;
  gain: number;
}

/** A comparison, with what the second clip's container says of its pictures. */
export type SecondClip = Comparison & { video: VideoDetails };

/** Output for an HDR display. */
export interface ExtendedRange {
  /** In nits. */
  peak: number;
  /** The canvas has 8 bits, and the signal crosses to another in two drawings. */
  packed: boolean;
}

export interface Scene {
  main: Layer;
  other?: Layer;
  comparison?: Comparison;
  look: Look;
  /** The canvas's primaries: BT.709 or Display P3. */
  displayPrimaries: number;
  extended?: ExtendedRange;
}
