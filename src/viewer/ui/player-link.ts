// Keeps the player and the current clip's notes in step. Notes flow one way: the user's edits go to the store, and what
// the store has goes to the player.
import type { ApvPlayer } from 'apv-player';
import type { Clip } from '../clips/clip.js';
import { nameOf } from '../clips/entries.js';
import type { SelectEvent } from '../clips/open-clips.js';
import { addSubclip, changeSubclip } from '../clips/subclips.js';
import { COLOR_ATTRIBUTES, colorIn } from '../looks/interpretation.js';
import { isSame } from '../notes/record.js';
import type { Workspace } from '../workspace.js';
import { setColor, setSource } from './player-source.js';

export const DEMO_CLIP: string = 'demo.mp4';

/** What the player has been given. */
interface Given extends Partial<Pick<Clip, 'captions' | 'proxy' | 'notes'>> {
  clip?: Clip;
  /** The subclip that the range stands for. */
  subclipId?: string;
  range?: ApvPlayer['range'];
}

export class PlayerLink {
  #given: Given = {};
  /** The LUT that the player was last given. The user's own choice in the inspector stays until it is stored. */
  #lut?: File;
  #showsDemo: boolean = false;
  readonly #colorWatcher: MutationObserver = new MutationObserver(() => this.#takeColor());

  constructor(
    private readonly player: ApvPlayer,
    private readonly workspace: Workspace,
    private readonly hasDemo: boolean,
  ) {
    workspace.clips.addEventListener('select', (event) => this.#show((event as SelectEvent).detail));
    workspace.updates.addEventListener('change', () => this.#follow());
    player.addEventListener('rangechange', () => this.#takeRange());
    player.addEventListener('lutchange', () => void this.#takeLut());
    player.addEventListener('markerschange', () =>
      this.#given.clip?.edit((notes) => ({ ...notes, markers: player.markers })),
    );
    this.#colorWatcher.observe(player, { attributeFilter: Object.values(COLOR_ATTRIBUTES) });
    this.#follow();
  }

  /** Saves the player's range as a new subclip of the current clip. */
  saveSubclip(): void {
    const { clips, messages } = this.workspace;
    const { range } = this.player;
    if (!clips.current || !range) return messages.tell('Set an in point with I and an out point with O first.');
    if (clips.subclip) return clips.set({ subclipId: undefined });
    this.#takeRange();
    addSubclip(clips.current, range);
  }

  /** While a subclip is shown, the in and out points trim it, and clearing them leaves it. */
  #takeRange(): void {
    const { clip, subclipId, range: given } = this.#given;
    const { range } = this.player;
    if (!clip || isSame(range, given)) return;
    this.#given.range = range;
    if (!subclipId) clip.edit((notes) => ({ ...notes, range }));
    else if (range) changeSubclip(clip, subclipId, range);
    else this.workspace.clips.set({ subclipId: undefined });
  }

  #takeColor(): void {
    const values = Object.entries(COLOR_ATTRIBUTES).map(
      ([option, name]) => [option, this.player.getAttribute(name)] as const,
    );
    const color = colorIn(Object.fromEntries(values));
    const { clip } = this.#given;
    if (clip?.takesLooks && !isSame(color, clip.notes.color)) clip.edit((notes) => ({ ...notes, color }));
  }

  async #takeLut(): Promise<void> {
    const { luts } = this.workspace;
    const { clip } = this.#given;
    const file = this.player.lut as File | null;
    if (clip) await luts.give(file ? await luts.add(file, file.name) : 'none', [clip]);
  }

  #setSource(source: File | string | undefined): void {
    this.#setProxy(undefined);
    setSource(this.player, source);
    this.#setColor();
  }

  #setColor(): void {
    setColor(this.player, this.#given.clip);
    this.#colorWatcher.takeRecords();
  }

  #show({ clip, frame }: SelectEvent['detail']): void {
    const { player } = this;
    const { clips, loader, updates } = this.workspace;
    // The player tells of a new range a moment later, and that must not go to the next clip or subclip.
    this.#takeRange();
    if (clip !== this.#given.clip) {
      this.#given = { clip };
      this.#setSource(clip.source);
      Object.assign(player, { annotate: true, markers: clip.notes.markers, range: null });
      void loader.load(clip).then(() => updates.now());
    } else if (frame !== undefined) player.pause();
    this.#follow();
    const start = frame ?? player.range?.from;
    if (start !== undefined) player.currentFrame = start;
    if (clips.playlist && frame === undefined) player.play().catch(() => {});
  }

  /** Brings the player up to date: notes may come late, from a file, or from another tab. */
  #follow(): void {
    const { player } = this;
    const { clips, luts } = this.workspace;
    const wantsDemo = this.hasDemo && clips.all.length === 0;
    if (!clips.current && (this.#given.clip || wantsDemo !== this.#showsDemo)) {
      this.#showsDemo = wantsDemo;
      this.#given = {};
      Object.assign(player, {
        autoplay: wantsDemo,
        loop: wantsDemo,
        muted: wantsDemo,
        annotate: false,
      }).replaceChildren();
      this.#setSource(wantsDemo ? DEMO_CLIP : undefined);
    }
    const given = this.#given;
    const lut = luts.fileOf(given.clip?.lut);
    if (lut !== this.#lut) player.lut = (this.#lut = lut) ?? null;
    if (!given.clip) return;
    const { notes, captions, proxy } = given.clip;
    const subclip = given.clip === clips.current ? clips.subclip : undefined;
    const range = subclip ? { from: subclip.from, to: subclip.to } : notes.range;
    if (proxy !== given.proxy) this.#setProxy((given.proxy = proxy));
    if (captions !== given.captions) this.#setCaptions((given.captions = captions));
    if (notes === given.notes && subclip?.id === given.subclipId) return;
    if (!isSame(notes.markers, player.markers)) player.markers = notes.markers;
    if (!isSame(range, given.range)) player.range = given.range = range;
    if (!isSame(notes.color, given.notes?.color)) this.#setColor();
    player.subclips = notes.subclips;
    Object.assign(given, { notes, subclipId: subclip?.id });
  }

  #setProxy(proxy: Clip['proxy']): void {
    const source = proxy?.source;
    URL.revokeObjectURL(this.player.proxy ?? '');
    this.player.proxy = source instanceof File ? URL.createObjectURL(source) : (source ?? null);
  }

  #setCaptions(captions: Clip['captions']): void {
    for (const { src } of this.player.querySelectorAll('track')) URL.revokeObjectURL(src);
    const tracks = captions.map(({ path, source }, i) => {
      const src = typeof source === 'string' ? source : URL.createObjectURL(source);
      return Object.assign(document.createElement('track'), { src, label: nameOf(path), default: i === 0 });
    });
    this.player.replaceChildren(...tracks);
  }
}
