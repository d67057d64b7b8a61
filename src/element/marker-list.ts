import type { FullMarker } from '../review/marker.js';
import type { MarkerBoard } from '../ui/player-model.js';

/** The markers of one clip. The page hears of a user's edit at once, while that clip is still the player's. */
export class MarkerList implements MarkerBoard {
  list: readonly FullMarker[] = [];

  constructor(
    private readonly host: Element,
    private readonly onChange: () => void,
  ) {}

  get editable(): boolean {
    return this.host.hasAttribute('annotate');
  }

  set(list: readonly FullMarker[]): void {
    this.list = list;
    this.onChange();
  }

  edit(list: readonly FullMarker[]): void {
    this.set(list);
    this.host.dispatchEvent(new CustomEvent('markerschange', { detail: list }));
  }

  clicked(marker: FullMarker): void {
    this.host.dispatchEvent(new CustomEvent('markerclick', { detail: marker }));
  }
}
