import { VIDEO_DEFAULTS, type VideoSettings } from './video/settings.js';

export interface Settings extends VideoSettings {
  volume: number;
  muted: boolean;
  preservesPitch: boolean;
  /** Reads ahead before the clip is first played. */
  eager: boolean;
}

export function defaultSettings(): Settings {
  return { ...VIDEO_DEFAULTS, volume: 1, muted: false, preservesPitch: true, eager: false };
}
