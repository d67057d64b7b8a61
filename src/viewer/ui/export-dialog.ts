// The dialog that makes files for editors, reports and copies.
import { countOf, NOTES_FORMATS, type NotesFormat, writeNotes } from 'apv-player/review';
import { html, nothing, type TemplateResult } from 'lit';
import type { Clip } from '../clips/clip.js';
import { saveCopy } from '../export/copies.js';
import { download } from 'apv-player';
import { reportCsv, type ReportedClip, reportHtml, reportOn } from '../export/report.js';
import { TIMELINES_KEY } from '../notes/clip-notes.js';
import { allNotes, notedClipOf, rememberTimeline, titleFor } from '../notes/notes-file.js';
import { Task } from '../task.js';
import { button, Component, fileButton, progressOf } from './component.js';

/** A job gets the clips, with their info loaded, and a function that reports progress. It returns the lines to show. */
type Job = (clips: Clip[], signal: AbortSignal, at: (index: number, share?: number) => void) => Promise<string[]>;

export class ExportDialog extends Component {
  readonly task: Task = new Task(() => this.workspace.updates.soon());
  #onlyPicks: boolean = true;
  #withDrawings: boolean = false;
  /** Saves a file whose warnings the user is reading. */
  #confirm?: () => string[];
  #outcome?: { lines: string[]; isFailure?: boolean };

  open(): void {
    this.#onlyPicks = this.workspace.clips.picks.length > 0;
    this.#outcome = undefined;
    this.#confirm = undefined;
    this.requestUpdate();
    this.querySelector('dialog')!.showModal();
  }

  get #title(): string {
    return this.workspace.clips.all[0]?.folder.root || 'Clips';
  }

  async #run(job: Job, onlyPicks: boolean = this.#onlyPicks): Promise<void> {
    const { task } = this;
    const { clips: open } = this.workspace;
    this.#outcome = { lines: ['Cancelled.'] };
    this.#confirm = undefined;
    const work = async (signal: AbortSignal): Promise<void> => {
      for (const clip of open.all) await this.workspace.loader.identify(clip);
      const clips = onlyPicks ? open.picks : [...open.all];
      const at = (index: number, share: number = 0): void => {
        signal.throwIfAborted();
        task.report(`${index + 1} of ${clips.length}`, (index + share) / clips.length);
      };
      for (const [i, clip] of clips.entries()) await (at(i), this.workspace.loader.load(clip));
      this.#outcome = { lines: await job(clips, signal, at) };
    };
    await task
      .run(work)
      .catch(({ message }: Error) => (this.#outcome = { lines: [`Nothing was saved. ${message}`], isFailure: true }));
    if (!this.querySelector('dialog')!.open)
      this.workspace.messages.tell(this.#outcome.lines.join(' '), this.#outcome.isFailure ? 'bad' : 'note');
    this.requestUpdate();
  }

  /** Where the format would lose something, the user sees that first. */
  #notesJob(format: NotesFormat): Job {
    return async (all) => {
      const { notes } = this.workspace;
      const clips = all.filter(({ info }) => info || format === 'json');
      await notes.load(TIMELINES_KEY);
      const title = titleFor(notes, `${this.#title}${this.#onlyPicks ? '-picks' : ''}`, clips);
      const name = title + NOTES_FORMATS[format].extension;
      const warnings =
        all.length > clips.length
          ? [`${countOf(all.length - clips.length, 'clip')} cannot be read, and will be left out.`]
          : [];
      const text = writeNotes(clips.map(notedClipOf), format, {
        title,
        onWarning: (warning) => warnings.push(warning),
      });
      const save = (): string[] => {
        download(text, name);
        if (format !== 'json' && format !== 'csv') rememberTimeline(notes, title, clips);
        return [`Saved ${name}, with ${countOf(clips.length, 'clip')}.`];
      };
      if (warnings.length === 0) return save();
      this.#confirm = save;
      return warnings;
    };
  }

  async saveAllNotes(): Promise<void> {
    const { notes, clips, messages, reminder } = this.workspace;
    this.querySelector('dialog')!.close();
    try {
      const state = reminder?.state;
      const { text, count, isComplete } = await allNotes(notes, clips.all);
      download(text, 'all.notes.json');
      if (isComplete) reminder?.noteSaved(state!);
      const lacking = isComplete
        ? ''
        : ' The storage could not be read, so the file has only the notes that this page holds.';
      messages.tell(
        `Saved all.notes.json, with the notes on ${countOf(count, 'clip')}.${lacking}`,
        isComplete ? 'note' : 'bad',
      );
    } catch (error) {
      messages.tell(`Nothing was saved. ${(error as Error).message}`, 'bad');
    }
  }

  #reportJob(kind: 'html' | 'csv'): Job {
    return async (clips, signal, at) => {
      const player =
        kind === 'html'
          ? Object.assign(document.createElement('apv-player'), { lut: this.workspace.lut ?? null })
          : undefined;
      const reported = [] as ReportedClip[];
      const name = `${this.#title}-report.${kind}`;
      try {
        for (const [i, clip] of clips.entries()) reported.push(await (at(i), reportOn(clip, signal, player)));
      } finally {
        player?.removeAttribute('src');
        if (player) player.srcObject = null;
      }
      download(kind === 'html' ? reportHtml(this.#title, reported) : reportCsv(reported), name);
      return [`Saved ${name}.${kind === 'html' ? ' Open it and print it for a PDF.' : ''}`];
    };
  }

  /** A clip that fails stops nothing. */
  readonly #copiesJob: Job = async (clips, signal, at) => {
    const remarks: string[] = [];
    let saved = 0;
    for (const [i, clip] of clips.entries()) {
      at(i);
      const options = { lut: this.workspace.lut, markers: this.#withDrawings ? clip.notes.markers : [], signal };
      const said = clip.failure
        ? [`No copy. ${clip.failure.message}`]
        : await saveCopy(clip, {
            ...options,
            onProgress: ({ frames, totalFrames }) => at(i, frames / totalFrames),
          }).then(
            (warnings) => (saved++, warnings),
            ({ message }: Error) => (signal.throwIfAborted(), [`No copy. ${message}`]),
          );
      if (said.length > 0) remarks.push(`${clip.name}: ${said.join(' ')}`);
    }
    return [`Saved ${saved} of ${clips.length} as copies.`, ...remarks];
  };

  #saveAnyway(): void {
    this.#outcome = { lines: this.#confirm!() };
    this.#confirm = undefined;
    this.requestUpdate();
  }

  async #load(files: File[]): Promise<void> {
    this.querySelector('dialog')!.close();
    const { loadNotes } = await import('../notes/load-notes.js');
    for (const file of files)
      await loadNotes(this.workspace, file, file.name).catch(({ message }: Error) =>
        this.workspace.messages.tell(`${file.name}: ${message}`, 'bad'),
      );
  }

  protected override render(): TemplateResult {
    const { task } = this;
    const { clips: open } = this.workspace;
    const disabled = !!task.progress;
    const job = (label: string, work: Job, onlyPicks?: boolean): TemplateResult =>
      button(label, () => this.#run(work, onlyPicks), { disabled });
    const scope = (label: string, onlyPicks: boolean, count: number): TemplateResult =>
      button(`${label} (${count})`, () => ((this.#onlyPicks = onlyPicks), this.requestUpdate()), {
        pressed: onlyPicks === this.#onlyPicks,
        disabled: count === 0,
      });
    const { lines = [], isFailure } = this.#outcome ?? {};
    return html`<dialog aria-labelledby="export-title">
      <form method="dialog" class="buttons">
        <h2 id="export-title">Export</h2>
        ${scope('Picks', true, open.picks.length)}${scope('All clips', false, open.all.length)}<button>Close</button>
      </form>
      <h3>To an editor</h3>
      <p>The clips in a row, each cut to its range. For Resolve, use OpenTimelineIO, which holds the markers too.</p>
      <div class="buttons">
        ${Object.entries(NOTES_FORMATS).map(([format, { label }]) => job(label, this.#notesJob(format as NotesFormat)))}
      </div>
      <h3>A report</h3>
      <p>Thumbnails, clip info, verification results, and notes with their drawings.</p>
      <div class="buttons">
        ${job('Report as HTML', this.#reportJob('html'))}${job('Report as CSV', this.#reportJob('csv'))}
      </div>
      <h3>Copies to share</h3>
      <p>
        An MP4 of each range, up to 1080p, with ${this.workspace.lut ? 'the LUT, ' : ''}the name and the timecode burnt
        in. Allow several downloads if the browser asks.
      </p>
      <div class="buttons">
        ${job('Save copies', this.#copiesJob)}<label
          ><input
            type="checkbox"
            @change=${({ target }: { target: HTMLInputElement }) => (this.#withDrawings = target.checked)}
          />
          With the drawings</label
        >
      </div>
      <h3>All notes</h3>
      <p>A file of all stored notes is a backup, and takes them to another machine, where they are merged.</p>
      <div class="buttons">
        ${button('Save all notes', () => this.saveAllNotes())}${fileButton('Load notes…', (files) => this.#load(files))}
      </div>
      <div class="outcome ${isFailure ? 'bad' : ''}" role="status">
        ${task.progress ? progressOf(task) : lines.length > 0 ? lines.map((line) => html`<p>${line}</p>`) : nothing}
        ${this.#confirm ? button('Save anyway', () => this.#saveAnyway(), { kind: 'primary' }) : nothing}
      </div>
    </dialog>`;
  }
}

customElements.define('apv-export-dialog', ExportDialog);
