/** The CSS parts of the control bar. The element exports them before the bar's code has loaded. */
export const CONTROL_PARTS: string =
  'button, play-button, step-back-button, step-forward-button, mute-button, loop-button, in-button, out-button, clear-range-button, reset-view-button, reset-zoom-button, captions-button, inspect-button, pip-button, more-button, fullscreen-button, scrub-bar, thumbnail, time, frame, link-rate, volume, audio-tracks, chapters, speed, more';
