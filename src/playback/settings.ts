import { VIDEO_DEFAULTS, type VideoSettings } from './video/settings.js';

export interface Settings extends VideoSettings {
  /** The rate after a load. */
  defaultRate: number;
  volume: number;
  muted: boolean;
  preservesPitch: boolean;
  /** Reads ahead before the clip is first played. */
  eager: boolean;
}

export function defaultSettings(): Settings {
  return { ...VIDEO_DEFAULTS, defaultRate: 1, volume: 1, muted: false, preservesPitch: true, eager: false };
}
