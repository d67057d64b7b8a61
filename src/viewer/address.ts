// The page's address names the clip and the frame, where the clip has an address of its own.
import type { Clip } from './clips/clip.js';
import { urlEntry } from './clips/entries.js';
import { openEntries } from './clips/open.js';
import type { Stage } from './ui/stage.js';
import type { Workspace } from './workspace.js';

/** Browsers refuse more than a few changes of the address a second. */
const WRITE_INTERVAL_MS: number = 400;

function addressOf({ source, entry, heading, name }: Clip): string | undefined {
  if (typeof source !== 'string') return undefined;
  return entry.realPath ? [heading, name].filter(Boolean).join('/') : source;
}

export function followAddress(workspace: Workspace, { player }: Stage): void {
  const { clips } = workspace;
  const read = async (): Promise<void> => {
    const fields = new URLSearchParams(location.hash.slice(1));
    const wanted = fields.get('clip');
    if (!wanted) return;
    const entry = urlEntry(wanted);
    const find = (): Clip | undefined =>
      clips.all.find((clip) => addressOf(clip) === wanted || clip.source === entry?.source);
    if (entry && !find()) await openEntries(workspace, [entry]);
    const clip = find();
    if (clip) clips.select(clip, Number(/^\d+$/.exec(fields.get('frame') ?? '') ?? 0));
  };
  let timer: number | undefined;
  const write = (): void => {
    timer = undefined;
    const clip = clips.current && addressOf(clips.current);
    const hash = clip ? `#${new URLSearchParams({ clip, frame: String(player.currentFrame) })}` : '';
    if (clips.current && hash !== location.hash) history.replaceState(null, '', hash || location.pathname);
  };
  for (const type of ['loadstart', 'seeked', 'pause'])
    player.addEventListener(type, () => (timer ??= window.setTimeout(write, WRITE_INTERVAL_MS)));
  addEventListener('hashchange', () => void read());
  void read();
}
