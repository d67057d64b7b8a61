// A user's edits of one player's markers, with their undo, and the tool in hand.
import { markersAt } from '../review/marker.js';
import { type FullMarker, type MarkerColor, newMarkerId, type Shape } from '../review/marker.js';
import type { PlayerModel } from '../ui/player-model.js';
import { Store } from '../ui/store.js';

const MAX_UNDO: number = 100;

export type Tool = Shape['kind'] | 'select';
type Markers = readonly FullMarker[];

interface EditorState {
  /** The tool in use, while the user draws. */
  tool?: Tool;
  color: MarkerColor;
  selection?: { id: FullMarker['id']; index: number };
  /** The marker whose text is being typed over the picture, as it was before. It joins the list with its first letter. */
  typing?: FullMarker;
  canUndo: boolean;
  canRedo: boolean;
}

export class MarkerEditor extends Store<EditorState> {
  /** Edits that name the same field, one after the other, are one step to undo. */
  #field?: object;
  #undo: { from: Markers; to: Markers }[] = [];
  #redo: { from: Markers; to: Markers }[] = [];

  constructor(readonly player: PlayerModel) {
    super({ color: 'red', canUndo: false, canRedo: false });
    const showTool = (): void => player.set({ isDrawing: !!this.state.tool && this.canDraw });
    this.subscribe(['tool'], showTool);
    player.subscribe(['attributes', 'layout'], showTool);
    let { input } = player.state;
    player.subscribe(['input'], () => {
      const wasLoading = input === undefined;
      ({ input } = player.state);
      // A note may be started while its clip loads.
      if (wasLoading) return;
      this.#undo = [];
      this.#redo = [];
      this.set({ tool: undefined, selection: undefined, typing: undefined, ...this.#history });
    });
  }

  get canEdit(): boolean {
    return this.player.markers.editable && !this.player.playback.isEmpty;
  }

  get canDraw(): boolean {
    return this.canEdit && !!this.player.playback.clip && this.player.picture.projection === 'flat';
  }

  get #history(): Pick<EditorState, 'canUndo' | 'canRedo'> {
    return { canUndo: this.#undo.length > 0, canRedo: this.#redo.length > 0 };
  }

  /** The markers of the frame on screen. */
  get current(): FullMarker[] {
    return markersAt(this.player.markers.list, this.player.playback.currentFrame);
  }

  get selectedShape(): Shape | undefined {
    return this.current.find(({ id }) => id === this.state.selection?.id)?.shapes?.[this.state.selection!.index];
  }

  replaceAll(list: Markers, field?: object): void {
    const continued = field && field === this.#field ? this.#undo.pop() : undefined;
    this.#field = field;
    this.#undo = [...this.#undo.slice(1 - MAX_UNDO), { from: list, to: continued?.to ?? this.player.markers.list }];
    this.#redo = [];
    this.set(this.#history);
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
    this.#field = undefined;
    if (step && JSON.stringify(step.from) === JSON.stringify(this.player.markers.list)) {
      back.push({ from: step.to, to: step.from });
      this.player.markers.edit(step.to);
      this.#showChange(step);
    } else steps.length = 0;
    this.set({ selection: undefined, ...this.#history });
  }

  /** Goes to the frame that an undo or a redo has changed, unless it is on screen. */
  #showChange({ from, to }: { from: Markers; to: Markers }): void {
    const kept = new Set(from);
    const now = new Set(to);
    const changed = [...to.filter((marker) => !kept.has(marker)), ...from.filter((marker) => !now.has(marker))];
    if (changed.length > 0 && markersAt(changed, this.player.playback.targetFrame).length === 0) this.goTo(changed[0]);
  }

  #draft(frame: number): FullMarker {
    return { id: newMarkerId(), frame, duration: 1, text: '', color: this.state.color };
  }

  /** Gives the marker that starts on this frame, or a draft that is not yet in the list. */
  mark(): FullMarker {
    const { player } = this;
    player.pause();
    const frame = player.playback.targetFrame;
    return player.markers.list.findLast((marker) => marker.frame === frame) ?? this.#draft(frame);
  }

  /** Changes a marker or adds a draft. A marker whose last text or drawing is taken away goes with it. */
  update(marker: FullMarker, changes: Partial<FullMarker>, field?: object): void {
    const { list } = this.player.markers;
    const listed = list.find(({ id }) => id === marker.id);
    const changed = { ...(listed ?? marker), ...changes };
    const hasContent = ({ text, shapes }: FullMarker): boolean => !!text?.trim() || !!shapes?.length;
    if (!hasContent(changed) && (!listed || hasContent(listed))) {
      if (listed)
        this.replaceAll(
          list.filter((other) => other !== listed),
          field,
        );
    } else
      this.replaceAll(listed ? list.map((other) => (other === listed ? changed : other)) : [...list, changed], field);
  }

  remove(id: FullMarker['id']): void {
    this.replaceAll(this.player.markers.list.filter((marker) => marker.id !== id));
  }

  /** The marker that a new shape goes to. */
  get drawingTarget(): FullMarker {
    return this.current.at(-1) ?? this.#draft(this.player.playback.currentFrame);
  }

  addShape(shape: Shape): void {
    const marker = this.drawingTarget;
    this.update(marker, { shapes: [...(marker.shapes ?? []), shape] });
  }

  /** Without a shape, the selected one is deleted. */
  replaceSelected(shape?: Shape): void {
    const marker = this.selectedShape && this.current.find(({ id }) => id === this.state.selection!.id);
    if (!marker) return;
    const shapes = marker.shapes!.flatMap((old, i) => (i === this.state.selection!.index ? (shape ?? []) : [old]));
    if (!shape) this.set({ selection: undefined });
    this.update(marker, { shapes });
  }

  goTo(marker: Pick<FullMarker, 'frame'>): void {
    this.player.pause();
    this.player.seek(marker.frame);
  }

  /** Gives the next marker, or with -1 the one before. */
  neighbor(direction: number): FullMarker | undefined {
    const { markers, playback } = this.player;
    const distance = ({ frame }: FullMarker): number => direction * (frame - playback.targetFrame);
    let nearest: FullMarker | undefined;
    for (const marker of markers.list)
      if (distance(marker) > 0 && !(nearest && distance(nearest) <= distance(marker))) nearest = marker;
    return nearest;
  }

  step(direction: number): void {
    const nearest = this.neighbor(direction);
    if (nearest) this.goTo(nearest);
  }
}
