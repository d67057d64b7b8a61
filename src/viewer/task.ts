/** Work that tells its progress, and can be cancelled. */
export class Task {
  /** Present while it runs. */
  progress?: { label: string; share: number };
  #controller?: AbortController;

  constructor(private readonly onChange: () => void) {}

  report(label: string, share: number): void {
    if (this.#controller) this.progress = { label, share };
    this.onChange();
  }

  /** Gives false if it was cancelled. */
  async run(work: (signal: AbortSignal) => Promise<void>): Promise<boolean> {
    const { signal } = (this.#controller = new AbortController());
    this.report('Starting', 0);
    try {
      await work(signal);
      return true;
    } catch (error) {
      if (signal.aborted) return false;
      throw error;
    } finally {
      this.#controller = this.progress = undefined;
      this.onChange();
    }
  }

  cancel(): void {
    this.#controller?.abort();
  }
}
