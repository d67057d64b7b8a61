// Playback workers. Each serves one pipeline at a time, and the last that fell idle is kept for the next clip.
import { linger, type Script, startThread, type Thread } from '../../base/thread.js';
import type { Opening } from './messages.js';

let spare: { worker: PlaybackThread; stopLingering(): void } | undefined;

export class PlaybackThread {
  readonly #thread: Thread<Opening>;
  #onError?: (reason: string) => void;

  static open(script: Omit<Script, 'name'>, opening: Opening, onError: (reason: string) => void): PlaybackThread {
    const worker =
      spare && spare.worker.url === script.url ? spare.worker : new PlaybackThread(script.url, script.source);
    worker.#endLingering();
    worker.#onError = onError;
    worker.#thread.post(opening, [opening.port, opening.canvas, ...opening.decoderPorts]);
    return worker;
  }

  private constructor(
    private readonly url: string | undefined,
    source: string,
  ) {
    this.#thread = startThread(
      { name: 'apv-playback', source, url },
      { onMessage: () => {}, onError: (reason) => this.#onError?.(reason) },
    );
  }

  release(): void {
    spare?.worker.terminate();
    this.#onError = () => this.terminate();
    spare = { worker: this, stopLingering: linger(() => this.terminate()) };
  }

  terminate(): void {
    this.#endLingering();
    this.#thread.terminate();
  }

  #endLingering(): void {
    if (spare?.worker !== this) return;
    spare.stopLingering();
    spare = undefined;
  }
}
