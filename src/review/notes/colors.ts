import { MARKER_COLORS, type MarkerColor } from '../marker.js';

/** The colours that Resolve and OpenTimelineIO have beyond ours. */
const NEAREST: Readonly<Record<MarkerColor, RegExp>> = {
  red: /^(orange|rose)$/,
  green: /^mint$/,
  blue: /^black$/,
  cyan: /^(sky|white)$/,
  magenta: /^(pink|purple|fuchsia|lavender)$/,
  yellow: /^(lemon|sand|cocoa|cream)$/,
};

export function nearestColor(name: string): MarkerColor | undefined {
  const lower = name.trim().toLowerCase();
  return MARKER_COLORS.find((color) => color === lower || NEAREST[color].test(lower));
}
