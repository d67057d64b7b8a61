// What playback is told by the element, and what it needs of the screen.
import type { FrameHeader } from '../bitstream/frame-header.js';
import type { Packet } from '../bitstream/packet.js';
import type { Content, Quality, Shot } from './shot.js';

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
  content: Content;
}

export interface Screen {
  /**
   * `still`: the exact frame. `moving`: the least that fills the view. `ahead`: that, with room for the view to move.
   */
  qualityFor(header: FrameHeader, packet: Packet, use: 'still' | 'moving' | 'ahead'): Quality;
  /** This shot is the first that playing will show. */
  expect(shot: Shot): void;
  /** The shot stays valid until the next call. `moving` allows a cheaper drawing. */
  show(shot: Shot | undefined, moving: boolean): void;
}
