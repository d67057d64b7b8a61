// The ready states (HTML, 4.8.11.7). Every frame stands alone, so future data is always enough.
import type { EventQueue } from './event-queue.js';

export const READY = { nothing: 0, metadata: 1, currentData: 2, futureData: 3, enoughData: 4 } as const;

export class ReadyState {
  value: number = READY.nothing;
  /** A frame has been shown since the load. */
  hasData: boolean = false;

  /** `onCanPlay` runs between `canplay` and `canplaythrough`. */
  constructor(
    private readonly events: EventQueue,
    private readonly onCanPlay: () => void,
  ) {}

  get canPlay(): boolean {
    return this.value >= READY.futureData;
  }

  reset(): void {
    this.value = READY.nothing;
    this.hasData = false;
  }

  haveMetadata(): void {
    this.value = READY.metadata;
  }

  stall(): void {
    if (this.canPlay) this.events.fire('timeupdate', 'waiting');
    this.value = READY.currentData;
  }

  haveCurrentData(): void {
    if (!this.hasData) this.events.fire('loadeddata');
    this.value = READY.currentData;
    this.hasData = true;
  }

  haveEnoughData(): void {
    if (this.canPlay) return;
    this.haveCurrentData();
    this.value = READY.enoughData;
    this.events.fire('canplay');
    this.onCanPlay();
    this.events.fire('canplaythrough');
  }
}
