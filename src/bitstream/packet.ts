import type { Framing } from './geometry.js';
import type { GrainSlots } from './grain/parameters.js';
import type { ContainerSideData } from './metadata/side-data.js';

/** One coded frame and its place in the clip. */
export interface Packet {
  /** The access unit, without `au_size`. */
  data: Uint8Array;
  /** Frames count from 0. */
  index: number;
  /** In seconds from the first frame. */
  timestamp: number;
  /** How long the frame is shown, in seconds. */
  duration: number;
  /** What the container says of the frame. The decoder merges it into the frame's side data. */
  sideData?: ContainerSideData;
  /**
   * How the frame is shown, where that is not simply as the track says.
   * @internal
   */
  framing?: Framing;
  /**
   * The film grain parameters that the frame takes from earlier ones.
   * @internal
   */
  grainSlots?: GrainSlots;
}
