// A browser may clear a site's storage. This asks it not to, and knows whether a saved file has all the notes.

const CHANGED: string = 'apv-viewer.changed';
const SAVED: string = 'apv-viewer.saved';

export class BackupReminder {
  /** These values stand in for Web Storage where that is blocked. */
  readonly #times: Record<string, number> = { [CHANGED]: 0, [SAVED]: 0 };
  #hasAsked: boolean = false;

  #get(name: string): number {
    try {
      return Math.max(this.#times[name], Number(localStorage.getItem(name)));
    } catch {
      return this.#times[name];
    }
  }

  #set(name: string, time: number): void {
    this.#times[name] = time;
    try {
      localStorage.setItem(name, String(time));
    } catch {
      // This page still knows.
    }
  }

  /** Whether there are notes that no saved file has. */
  get isDue(): boolean {
    return this.#get(CHANGED) > this.#get(SAVED);
  }

  /** Stands for the notes as they are now. */
  get state(): number {
    return this.#get(CHANGED);
  }

  noteChanged(): void {
    this.#set(CHANGED, Math.max(Date.now(), this.state + 1));
    if (!this.#hasAsked) navigator.storage?.persist?.().catch(() => {});
    this.#hasAsked = true;
  }

  noteSaved(state: number): void {
    this.#set(SAVED, state);
  }
}
