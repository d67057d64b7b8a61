// A user's edits of one player's markers, with their undo, and the tool in hand.
import { markersAt } from '../render/drawings.js';
import { type FullMarker, type MarkerColor, newMarkerId, type Shape } from '../review/marker.js';
import type { PlayerModel } from '../ui/player-model.js';

const MAX_UNDO: number = 100;

export type Tool = Shape['kind'] | 'select';
type Markers = readonly FullMarker[];

const editors: WeakMap<PlayerModel, MarkerEditor> = new WeakMap();

export class MarkerEditor {
  /** Present while the user draws. */
  tool?: Tool;
  color: MarkerColor = 'red';
  selection?: { id: FullMarker['id']; index: number };
  /** The marker whose text is being typed over the picture. */
  typing?: FullMarker['id'];
  #undo: { from: Markers; to: Markers }[] = [];
  #redo: { from: Markers; to: Markers }[] = [];

  static of(player: PlayerModel): MarkerEditor {
    if (!editors.has(player)) editors.set(player, new MarkerEditor(player));
    return editors.get(player)!;
  }

  private constructor(readonly player: PlayerModel) {
    let input = player.playback.clip?.input;
    player.addEventListener('change', () => {
      if (input === player.playback.clip?.input) return;
      input = player.playback.clip?.input;
      this.tool = this.selection = this.typing = undefined;
      [this.#undo, this.#redo] = [[], []];
    });
  }

  get canEdit(): boolean {
    return this.player.markers.editable && !!this.player.playback.clip;
  }

  get canDraw(): boolean {
    return this.canEdit && this.player.picture.projection === 'flat';
  }

  get canUndo(): boolean {
    return this.#undo.length > 0;
  }

  /** Those of the frame on screen. */
  get current(): FullMarker[] {
    return markersAt(this.player.markers.list, this.player.playback.currentFrame);
  }

  get selectedShape(): Shape | undefined {
    return this.current.find(({ id }) => id === this.selection?.id)?.shapes?.[this.selection!.index];
  }

  set(changes: Partial<Pick<MarkerEditor, 'tool' | 'color' | 'selection' | 'typing'>>): void {
    Object.assign(this, changes);
    this.player.dispatchEvent(new Event('change'));
  }

  replaceAll(list: Markers): void {
    this.#undo = [...this.#undo.slice(1 - MAX_UNDO), { from: list, to: this.player.markers.list }];
    this.#redo = [];
    this.player.markers.edit(list);
  }

  undo(): void {
    this.#travel(this.#undo, this.#redo);
  }

  redo(): void {
    this.#travel(this.#redo, this.#undo);
  }

  /** Where the page has changed the markers since, a step back would lose that change. */
  #travel(steps: { from: Markers; to: Markers }[], back: { from: Markers; to: Markers }[]): void {
    const step = steps.pop();
    if (step && JSON.stringify(step.from) === JSON.stringify(this.player.markers.list)) {
      back.push({ from: step.to, to: step.from });
      this.player.markers.edit(step.to);
    } else steps.length = 0;
    this.set({ selection: undefined });
  }

  #add(frame: number, fields: Partial<FullMarker>): FullMarker {
    const marker = { id: newMarkerId(), frame, duration: 1, text: '', color: this.color, ...fields };
    this.replaceAll([...this.player.markers.list, marker]);
    return marker;
  }

  /** Gives the marker that starts on this frame, or a new one. */
  mark(): FullMarker {
    const { player } = this;
    player.pause();
    const frame = player.playback.targetFrame;
    return player.markers.list.findLast((marker) => marker.frame === frame) ?? this.#add(frame, {});
  }

  update(id: FullMarker['id'], changes: Partial<FullMarker>): void {
    this.replaceAll(this.player.markers.list.map((marker) => (marker.id === id ? { ...marker, ...changes } : marker)));
  }

  remove(id: FullMarker['id']): void {
    this.replaceAll(this.player.markers.list.filter((marker) => marker.id !== id));
  }

  addShape(shape: Shape): void {
    const marker = this.current.at(-1);
    if (marker) this.update(marker.id, { shapes: [...(marker.shapes ?? []), shape] });
    else this.#add(this.player.playback.currentFrame, { shapes: [shape] });
  }

  /** Without a shape, the selected one is deleted. */
  replaceSelected(shape?: Shape): void {
    const marker = this.selectedShape && this.current.find(({ id }) => id === this.selection!.id);
    if (!marker) return;
    const shapes = marker.shapes!.flatMap((old, i) => (i === this.selection!.index ? (shape ?? []) : [old]));
    if (!shape) this.selection = undefined;
    this.update(marker.id, { shapes });
  }

  goTo(marker: Pick<FullMarker, 'frame'>): void {
    this.player.pause();
    this.player.seek(marker.frame);
  }

  /** To the next marker, or with -1 to the one before. */
  step(direction: number): void {
    const { markers, playback } = this.player;
    const distance = ({ frame }: FullMarker): number => direction * (frame - playback.targetFrame);
    const [nearest] = markers.list.filter((marker) => distance(marker) > 0).sort((a, b) => distance(a) - distance(b));
    if (nearest) this.goTo(nearest);
  }
}
