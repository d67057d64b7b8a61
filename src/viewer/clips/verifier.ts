// Verifies the open clips one after the other, in the background.
import { countOf, type FileVerification, verifyFile } from 'apv-player/review';
import type { Action, Messages } from '../messages.js';
import { withVerification } from '../notes/clip-notes.js';
import { Task } from '../task.js';
import type { Updates } from '../updates.js';
import type { ClipLoader } from './clip-loader.js';
import type { Clip } from './clip.js';
import type { OpenClips } from './open-clips.js';

/** The rest after each frame while a clip plays. */
const REST_MS: number = 120;

type Status = FileVerification['status'];

export class Verifier extends Task {
  /** Whether playback needs the processor. */
  isPlaying: () => boolean = () => false;
  #current?: { clip: Clip; closed: AbortController };

  constructor(
    private readonly clips: OpenClips,
    private readonly loader: ClipLoader,
    updates: Updates,
    private readonly messages: Messages,
  ) {
    super(() => updates.soon());
    clips.addEventListener('remove', () => {
      if (!clips.all.includes(this.#current?.clip as Clip)) this.#current?.closed.abort();
    });
  }

  /** Gives undefined for a clip that was closed meanwhile. */
  async #verify(clip: Clip, cancelled: AbortSignal, onShare: (share: number) => void): Promise<Status | undefined> {
    const closed = new AbortController();
    const cancel = (): void => closed.abort(cancelled.reason);
    this.#current = { clip, closed };
    cancelled.addEventListener('abort', cancel);
    let rested = Promise.resolve();
    const onProgress = ({ frames, totalFrames }: { frames: number; totalFrames: number }): unknown => {
      onShare(frames / totalFrames);
      return this.isPlaying() && (rested = rested.then(() => new Promise((resolve) => setTimeout(resolve, REST_MS))));
    };
    try {
      await this.loader.load(clip);
      const { status, frames, problems } = await verifyFile(clip.source, clip.name, {
        signal: closed.signal,
        onProgress,
      });
      if (status === 'unreachable') {
        clip.result = undefined;
        clip.failure = { kind: status, message: problems.at(-1)!.message };
      } else if (clip.failure?.kind === 'unreachable') clip.failure = undefined;
      if (status !== 'verified' && status !== 'damaged') return status;
      const { path, fileId } = clip.entry;
      const result = { date: new Date().toISOString(), path, fileId, ok: status === 'verified', frames, problems };
      clip.result = result;
      if (clip.contentId) clip.store((notes) => withVerification(notes, result));
      return status;
    } catch (error) {
      if (cancelled.aborted || !closed.signal.aborted) throw error;
      return undefined;
    } finally {
      cancelled.removeEventListener('abort', cancel);
    }
  }

  async start(): Promise<void> {
    const queue = [...this.clips.all];
    const statuses = new Map<Clip, Status | undefined>();
    await this.run(async (signal) => {
      for (const [i, clip] of queue.entries()) {
        signal.throwIfAborted();
        const onShare = (share: number): void =>
          this.report(`Verifying ${i + 1} of ${queue.length}`, (i + share) / queue.length);
        onShare(0);
        if (this.clips.all.includes(clip)) statuses.set(clip, await this.#verify(clip, signal, onShare));
      }
    }).catch(({ message }: Error) => this.messages.tell(`The verification has stopped. ${message}`, 'bad'));
    const open = new Set(this.clips.all);
    const found = queue.filter((clip) => open.has(clip)).map((clip) => statuses.get(clip));
    if (found.length > 0) this.#sumUp(found);
  }

  #sumUp(statuses: (Status | undefined)[]): void {
    const count = (...wanted: (Status | undefined)[]): number =>
      statuses.filter((status) => wanted.includes(status)).length;
    const damaged = count('damaged');
    const sentences: [number, string][] = [
      [count('unreachable'), 'could not be reached, and so not verified. Is the card still there?'],
      [count('other-video', 'not-a-clip'), 'in another format, and not decoded.'],
      [count(undefined), 'not verified, as the verification was stopped.'],
    ];
    const text = [
      `${countOf(count('verified', 'damaged'), 'clip')} verified: ${damaged > 0 ? `${damaged} damaged or unreadable` : 'no damage found'}.`,
      ...sentences.flatMap(([number, sentence]) => (number > 0 ? `${number} ${sentence}` : [])),
      'Decoding cannot prove that a backup equals its card.',
    ].join(' ');
    const show: Action = ['Show them', () => this.clips.set({ filter: 'damaged', search: '' })];
    this.messages.tell(text, damaged + count('unreachable') > 0 ? 'bad' : 'note', ...(damaged > 0 ? [show] : []));
  }
}
