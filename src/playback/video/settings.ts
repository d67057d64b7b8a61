import type { RangeSettings } from '../timing/play-range.js';
import type { FrameSelection } from './frame-set.js';

export interface VideoSettings extends RangeSettings {
  /** Shows every frame, however long it takes. */
  everyFrame: boolean;
  /** Never reduces the scale. */
  fullQuality: boolean;
  /** The page reads the samples of each frame that is shown. */
  inspecting: boolean;
  selection: FrameSelection;
}

export const VIDEO_DEFAULTS: Readonly<VideoSettings> = {
  rate: 1,
  loop: false,
  everyFrame: false,
  fullQuality: false,
  inspecting: false,
  selection: { frameType: 'primary', withAlpha: false },
};
