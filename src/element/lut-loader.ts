// The page's LUT, from the `lut` attribute or property.
import type { Lut } from '../color/lut.js';
import type { Warn } from '../container/container.js';
import { ApvError, messageOf } from '../base/error.js';
import type { PageOutput } from '../playback/output/page-output.js';

export class LutLoader {
  source: string | Blob | null = null;
  /** Resolves when the last LUT has loaded or failed. */
  loaded?: Promise<void>;
  #loading?: AbortController;

  constructor(
    private readonly output: PageOutput,
    private readonly warn: Warn,
    private readonly credentials: () => RequestInit['credentials'],
  ) {}

  /** The last LUT stays until the next one is there, or has failed. */
  set(source: string | Blob | null, known?: Lut): void {
    this.#loading?.abort();
    const { signal } = (this.#loading = new AbortController());
    this.source = source;
    if (!source || known) return this.output.set({ lut: known });
    this.loaded = import('../color/load-lut.js')
      .then(({ loadLut }) => loadLut(source, { signal, credentials: this.credentials() }))
      .catch((cause: unknown) => {
        const code = cause instanceof ApvError ? cause.code : 'network';
        if (!signal.aborted)
          this.warn(
            new ApvError(code, `The picture plays without its LUT. ${messageOf(cause)}`, { cause, attribute: 'lut' }),
          );
        return undefined;
      })
      .then((lut) => void (signal.aborted || this.output.set({ lut })));
  }
}
