// Some settings need the coded samples. A clip in another codec plays without them, and a warning says so once.
import type { MediaElement } from '../media/media-element.js';
import { needsApv } from '../playback/needs-apv.js';
import type { PlayerModel } from '../ui/player-model.js';
import type { Attributes } from './attributes/attributes.js';
import { ATTRIBUTES } from './attributes/table.js';

export function warnOfUnusedSettings(media: MediaElement, attributes: Attributes, model: PlayerModel): void {
  const warned = new Set<string>();
  model.subscribe(['input'], () => warned.clear());
  model.subscribe(['clip', 'attributes', 'color'], () => {
    if (!media.clip || media.clip.kind === 'apv') return;
    for (const [name, { behavior }] of ATTRIBUTES) {
      const isSet = name === 'lut' ? attributes.lut.source : attributes.texts[name];
      if (!behavior.needsApv || !isSet || warned.has(name)) continue;
      warned.add(name);
      media.warn(needsApv(name === 'lut' ? 'The LUT' : `The ${name} attribute`, name));
    }
  });
}
