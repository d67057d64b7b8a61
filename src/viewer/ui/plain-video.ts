import type { Clip } from '../clips/clip.js';

/** Gives a `<video>` another clip, or none, and frees the last one. */
export function setVideoSource(video: HTMLVideoElement, clip: Clip | undefined): void {
  URL.revokeObjectURL(video.src);
  if (clip) video.src = typeof clip.source === 'string' ? clip.source : URL.createObjectURL(clip.source);
  else if (video.src) {
    video.removeAttribute('src');
    video.load();
  }
}
