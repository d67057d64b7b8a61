import { clamp } from '../base/clamp.js';
import type { Inspection } from './inspection.js';

/** For the list that `?` shows. */
export const KEY_LIST: readonly [keys: string[], meaning: string][] = [
  [['Space'], 'Play or pause'],
  [['J', 'K', 'L'], 'Reverse, stop, forward; again for faster'],
  [['←', '→', ',', '.'], 'One frame; ten with Shift'],
  [['Home', 'End'], 'First frame, last frame'],
  [['I', 'O', 'X'], 'In point, out point, clear both'],
  [['N', 'D'], 'Add a marker, draw; where the page allows it'],
  [['PgUp', 'PgDn'], 'The marker before, the next one'],
  [['G'], 'Go to a frame or a timecode'],
  [['0', '1'], 'Fit, or 1:1. In a 360 clip, 0 resets the view'],
  [['+', '-'], 'Zoom in, zoom out'],
  [['[', ']'], 'Exposure, by half a stop'],
  [['H'], 'HDR or SDR, on an HDR display'],
  [['T'], 'Flip between compared clips'],
  [['W', 'A', 'S', 'D'], 'Look around a 360 clip, as the arrows do'],
  [['↑', '↓'], 'Volume'],
  [['F', 'M', 'C'], 'Full screen, mute, captions'],
  [['?'], 'This list'],
];

export function inspectorAction(inspection: Inspection, key: string): (() => void) | undefined {
  const { look, comparison, projection } = inspection.player.picture;
  const expose = (stops: number) => (): void => inspection.setLook({ exposure: clamp(look.exposure + stops, -8, 8) });
  // To the next power of two, so that the steps pass through 1:1.
  const zoom = (direction: number) => (): void =>
    inspection.zoomTo(2 ** (direction * Math.floor(direction * Math.log2(inspection.zoomFactor) + 1.01)));
  const flat = {
    '0': (): void => inspection.fit(),
    '1': (): void => inspection.zoomTo(1),
    '+': zoom(1),
    '=': zoom(1),
    '-': zoom(-1),
  };
  const actions: Record<string, () => void> = {
    h: () => inspection.toggleHdr(),
    t: () => inspection.setComparison({ mode: 'flip', flipped: !comparison?.flipped }),
    '[': expose(-0.5),
    ']': expose(0.5),
    ...(projection === 'flat' && flat),
  };
  return actions[key];
}
