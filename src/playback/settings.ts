import type { BufferSettings } from './buffer/clip-buffer.js';
import type { SoundSettings } from './sound/sound-renderer.js';
import { PRIMARY_FRAME } from './video/frame-set.js';
import type { VideoSettings } from './video/video-pipeline.js';

export interface Settings extends VideoSettings, BufferSettings, SoundSettings {
  /** The rate after a load. */
  defaultRate: number;
  /** The rate is that of J or L, and does not outlast them. */
  shuttles?: boolean;
  /** A frame that is stepped or scrubbed to plays its own sound. */
  stepSound?: boolean;
  /** Which of the clip's sound tracks are heard, by their place among them. Absent for the file's own choice. */
  soundTracks?: readonly number[];
}

export function defaultSettings(): Settings {
  const timing = { rate: 1, defaultRate: 1, loop: false, eager: false };
  const video = { skipping: 'late' as const, fullQuality: false, inspecting: false, selection: PRIMARY_FRAME };
  return { ...timing, ...video, volume: 1, muted: false, preservesPitch: true, soundTaps: [] };
}
