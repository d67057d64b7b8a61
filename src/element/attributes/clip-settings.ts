// Settings that are about one clip go with it, unless the page set them as attributes or together with the next source.
import { reflect } from './reflection.js';

export class ClipSettings {
  readonly #resets: Map<string, () => void> = new Map();
  /** Those that the running script has set. */
  readonly #fresh: Set<string> = new Set();
  /** The page's own values of the attributes that the user has changed since. */
  readonly #pageValues: Map<string, string | null> = new Map();

  constructor(private readonly host: Element) {}

  define(resets: Record<string, () => void>): void {
    for (const [name, reset] of Object.entries(resets)) this.#resets.set(name, reset);
  }

  /** The page has set it. */
  noteSet(name: string): void {
    if (this.#fresh.size === 0) queueMicrotask(() => this.#fresh.clear());
    this.#fresh.add(name);
    this.#pageValues.delete(name);
  }

  /** The user sets an attribute, for this clip alone. */
  setAttribute(name: string, value: string | null): void {
    const pageValue = this.#pageValues.has(name) ? this.#pageValues.get(name)! : this.host.getAttribute(name);
    reflect(this.host, name, value);
    this.#pageValues.set(name, pageValue);
  }

  restoreAttributes(): void {
    for (const [name, value] of [...this.#pageValues]) reflect(this.host, name, value);
    this.#pageValues.clear();
  }

  reset(): void {
    for (const [name, reset] of this.#resets) if (!this.#fresh.has(name)) reset();
    this.restoreAttributes();
  }
}
