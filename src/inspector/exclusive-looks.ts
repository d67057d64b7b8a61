// Some looks hide others. The one that is chosen last wins, and the others are switched off, so that the panel tells the truth.
import { type Look, PLAIN_LOOK } from '../render/scene.js';

const showsPlane = ({ channel }: Look): boolean => !['rgb', 'r', 'g', 'b'].includes(channel);

/** What each look hides, while it is on. */
const HIDDEN: readonly [name: keyof Look, isOn: (look: Look) => boolean, hides: (keyof Look)[]][] = [
  ['channel', showsPlane, ['exposure', 'falseColor', 'markClipped', 'markOutOfGamut', 'checkerboard']],
  ['falseColor', ({ falseColor }) => falseColor, ['channel', 'markClipped', 'markOutOfGamut']],
];

export function changeLook(before: Look, changes: Partial<Look>): Look {
  const look = { ...before, ...changes };
  const isOn = (name: keyof Look): boolean => look[name] !== PLAIN_LOOK[name];
  for (const [name, applies, hides] of HIDDEN) {
    if (!applies(look)) continue;
    const off = hides.some((other) => other in changes && isOn(other)) ? [name] : hides;
    for (const other of off) Object.assign(look, { [other]: PLAIN_LOOK[other] });
  }
  return look;
}
