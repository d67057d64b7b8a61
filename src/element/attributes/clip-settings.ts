// The settings that are about one clip are reset at the next one, unless the page set them as attributes or together with
// the next source.
import { reflect } from './reflection.js';
import { ATTRIBUTES } from './table.js';

export class ClipSettings {
  readonly #resets: Map<string, () => void> = new Map();
  /** The settings that the running script has set. */
  readonly #fresh: Set<string> = new Set();
  /** The page's own values of the attributes that the user has changed since. */
  readonly #pageValues: Map<string, string | null> = new Map();

  constructor(private readonly host: Element) {}

  define(resets: Record<string, () => void>): void {
    for (const [name, reset] of Object.entries(resets)) this.#resets.set(name, reset);
  }

  /** Notes that the page has set this setting or attribute. */
  noteSet(name: string): void {
    if (this.#fresh.size === 0) queueMicrotask(() => this.#fresh.clear());
    this.#fresh.add(name);
    this.#pageValues.delete(name);
  }

  /** Sets an attribute for the user. One whose lifetime is the clip gets the page's value back at the next clip. */
  setAttribute(name: string, value: string | null): void {
    if (ATTRIBUTES.get(name)?.behavior.lifetime !== 'clip') return reflect(this.host, name, value);
    const pageValue = this.#pageValues.has(name) ? this.#pageValues.get(name)! : this.host.getAttribute(name);
    reflect(this.host, name, value);
    this.#pageValues.set(name, pageValue);
  }

  restoreAttributes(names: readonly string[] = [...this.#pageValues.keys()]): void {
    for (const name of names) {
      if (this.#pageValues.has(name)) reflect(this.host, name, this.#pageValues.get(name));
      this.#pageValues.delete(name);
    }
  }

  reset(): void {
    for (const [name, reset] of this.#resets) if (!this.#fresh.has(name)) reset();
    this.restoreAttributes();
  }
}
