// The page's address names the clip and the frame, where the clip has an address of its own.
import type { Card } from './card.js';
import { urlEntry } from './entries.js';
import { openEntries } from './open.js';
import type { Stage } from './ui/stage.js';

/** In milliseconds. Browsers refuse more than a few changes of the address a second. */
const WRITE_INTERVAL: number = 400;

export function followAddress(card: Card, stage: Stage): void {
  const read = (): void => {
    const fields = new URLSearchParams(location.hash.slice(1));
    const [wanted, frame] = [fields.get('clip'), Number(/^\d+$/.exec(fields.get('frame') ?? '') ?? 0)];
    const find = (): Card['current'] =>
      card.clips.find(({ path, source }) => typeof source === 'string' && [path, source].includes(wanted!));
    const entry = wanted && !find() ? urlEntry(wanted) : undefined;
    if (entry) void openEntries(card, [entry]);
    const clip = find() ?? card.clips.find(({ source }) => source === entry?.source);
    if (clip) card.select(clip, frame);
  };
  let timer: number | undefined;
  const write = (): void => {
    timer = undefined;
    const { source, path, isServed } = card.current ?? {};
    const hash =
      typeof source === 'string'
        ? `#${new URLSearchParams({ clip: isServed ? path! : source, frame: String(stage.player.currentFrame) })}`
        : '';
    if (card.current && hash !== location.hash) history.replaceState(null, '', hash || location.pathname);
  };
  for (const type of ['loadstart', 'seeked', 'pause'])
    stage.player.addEventListener(type, () => (timer ??= window.setTimeout(write, WRITE_INTERVAL)));
  addEventListener('hashchange', read);
  read();
}
