// Verifies the clips one after the other, in the background.
import { type ApvError, type Media } from 'apv-player';
import { type Verdict, verify } from 'apv-player/review';
import type { Card } from './card.js';
import type { Clip } from './clip.js';
import { counted } from './format.js';
import { Task } from './task.js';

/** Milliseconds of rest after each frame, while a clip plays. */
const REST: number = 120;

export class CardCheck extends Task {
  /** The clip that is being checked. */
  clip?: Clip;

  constructor(
    private readonly card: Card,
    private readonly isPlaying: () => boolean,
  ) {
    super(() => card.changedInBackground());
  }

  async #verdictOf(clip: Clip, signal: AbortSignal, onShare: (share: number) => void): Promise<Verdict> {
    let rested = Promise.resolve();
    const onProgress = ({ frames, totalFrames }: { frames: number; totalFrames: number }): unknown => {
      onShare(frames / totalFrames);
      return this.isPlaying() && (rested = rested.then(() => new Promise((resolve) => setTimeout(resolve, REST))));
    };
    try {
      return await clip.withMedia((media: Media) => verify(media, { signal, onProgress }), signal);
    } catch (error) {
      const { code, message } = error as ApvError;
      signal.throwIfAborted();
      if (code === 'environment') throw error;
      return { ok: false, frames: 0, hashed: 0, problems: [{ code, message }] };
    }
  }

  async start(): Promise<void> {
    const { card } = this;
    const [clips, verdicts] = [[...card.clips], [] as Verdict[]];
    const ended = await this.run(async (signal) => {
      for (const [i, clip] of clips.entries()) {
        const onShare = (share: number): void =>
          this.report(`Checking ${i + 1} of ${clips.length}`, (i + share) / clips.length);
        onShare(0);
        await (this.clip = clip).describe();
        signal.throwIfAborted();
        if (clip.failure?.isOther) continue;
        const verdict = {
          ...(await this.#verdictOf(clip, signal, onShare)),
          copy: clip.copy,
          date: new Date().toISOString(),
        };
        verdicts.push(verdict);
        await card.update(clip, (notes) => ({ ...notes, verdict }));
      }
    }).catch(({ message }: Error) => card.tell(`The check has stopped. ${message}`, 'bad'));
    this.clip = undefined;
    const [damaged, others] = [verdicts.filter(({ ok }) => !ok).length, clips.length - verdicts.length];
    const found = `${counted(verdicts.length, 'clip')} checked: ${damaged ? `${damaged} damaged or unreadable` : 'no damage found'}.`;
    const rest = !ended ? ' The check did not reach the others.' : others ? ` ${others} not APV, and not checked.` : '';
    card.tell(
      found + rest,
      damaged ? 'bad' : 'note',
      damaged ? ['Show them', () => card.set({ filter: 'damaged', search: '' })] : undefined,
    );
  }
}
