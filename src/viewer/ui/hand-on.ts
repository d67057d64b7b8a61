// The dialog that makes files for editors, reports and copies.
import type { NotesFormat } from 'apv-player/review';
import { html, nothing, type TemplateResult } from 'lit';
import type { Clip } from '../clip.js';
import { counted } from '../format.js';
import { saveCopy } from '../hand-on/copies.js';
import { download } from '../hand-on/download.js';
import { loadNotes, notesText } from '../hand-on/notes-file.js';
import { reportCsv, type ReportedClip, reportHtml, reportOn } from '../hand-on/report.js';
import { Task } from '../task.js';
import { button, Component, fileButton, progressOf } from './component.js';

const FORMATS: readonly [NotesFormat, label: string, ending: string][] = [
  ['edl', 'Cut list (EDL)', '.edl'],
  ['resolve', 'Resolve markers', '.markers.edl'],
  ['fcp7', 'Premiere XML', '.xml'],
  ['otio', 'OpenTimelineIO', '.otio'],
  ['avid', 'Avid markers', '.markers.txt'],
  ['csv', 'Notes as CSV', '.notes.csv'],
  ['json', 'JSON', '.json'],
];

/** It is given the clips, with their facts known, and a way to tell which one it is at. It gives what to say. */
type Job = (clips: Clip[], signal: AbortSignal, at: (index: number, share?: number) => void) => Promise<string[]>;

export class HandOn extends Component {
  readonly task: Task = new Task(() => this.card.changedInBackground());
  #onlyPicks: boolean = true;
  #withDrawings: boolean = false;
  #outcome?: { lines: string[]; isFailure?: boolean };

  open(): void {
    [this.#onlyPicks, this.#outcome] = [this.card.picks.length > 0, undefined];
    this.requestUpdate();
    this.querySelector('dialog')!.showModal();
  }

  get #title(): string {
    return this.card.clips[0]?.folder.split('/')[0] || 'Clips';
  }

  async #run(job: Job, onlyPicks: boolean = this.#onlyPicks): Promise<void> {
    const { card, task } = this;
    this.#outcome = { lines: ['Cancelled.'] };
    const work = async (signal: AbortSignal): Promise<void> => {
      for (const clip of card.clips) await card.identify(clip);
      const clips = onlyPicks ? card.picks : [...card.clips];
      const at = (index: number, share: number = 0): void => {
        signal.throwIfAborted();
        task.report(`${index + 1} of ${clips.length}`, (index + share) / clips.length);
      };
      for (const [i, clip] of clips.entries()) await (at(i), clip.describe());
      this.#outcome = { lines: await job(clips, signal, at) };
    };
    await task
      .run(work)
      .catch(({ message }: Error) => (this.#outcome = { lines: [`Nothing was saved. ${message}`], isFailure: true }));
    if (!this.querySelector('dialog')!.open)
      card.tell(this.#outcome.lines.join(' '), this.#outcome.isFailure ? 'bad' : 'note');
    this.requestUpdate();
  }

  #notesJob(format: NotesFormat, name: string): Job {
    return async (clips) => {
      const left = format === 'json' ? 0 : clips.filter(({ info }) => !info).length;
      download(name, notesText(clips, format));
      return [
        `Saved ${name}, with ${counted(clips.length - left, 'clip')}.${left ? ` Left out, as not APV or unreadable: ${left}.` : ''}`,
      ];
    };
  }

  #reportJob(kind: 'html' | 'csv'): Job {
    return async (clips, signal, at) => {
      const player =
        kind === 'html'
          ? Object.assign(document.createElement('apv-player'), { lut: this.card.lut ?? null })
          : undefined;
      const [reported, name] = [[] as ReportedClip[], `${this.#title}-report.${kind}`];
      try {
        for (const [i, clip] of clips.entries()) reported.push(await (at(i), reportOn(clip, signal, player)));
      } finally {
        player?.removeAttribute('src');
        if (player) player.srcObject = null;
      }
      download(name, kind === 'html' ? reportHtml(this.#title, reported) : reportCsv(reported));
      return [`Saved ${name}.${kind === 'html' ? ' Open it and print it for a PDF.' : ''}`];
    };
  }

  /** A clip that fails stops nothing. */
  readonly #copiesJob: Job = async (clips, signal, at) => {
    const remarks: string[] = [];
    let saved = 0;
    for (const [i, clip] of clips.entries()) {
      at(i);
      const options = { lut: this.card.lut, markers: this.#withDrawings ? clip.notes.markers : [], signal };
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

  async #load(files: File[]): Promise<void> {
    this.querySelector('dialog')!.close();
    for (const file of files)
      await loadNotes(this.card, file, file.name).catch(({ message }: Error) =>
        this.card.tell(`${file.name}: ${message}`, 'bad'),
      );
  }

  protected override render(): TemplateResult {
    const { card, task } = this;
    const disabled = !!task.progress;
    const job = (label: string, work: Job, onlyPicks?: boolean): TemplateResult =>
      button(label, () => this.#run(work, onlyPicks), { disabled });
    const scope = (label: string, onlyPicks: boolean, count: number): TemplateResult =>
      button(`${label} (${count})`, () => ((this.#onlyPicks = onlyPicks), this.requestUpdate()), {
        pressed: onlyPicks === this.#onlyPicks,
        disabled: count === 0,
      });
    const { lines = [], isFailure } = this.#outcome ?? {};
    return html`<dialog aria-labelledby="hand-on">
      <form method="dialog" class="buttons">
        <h2 id="hand-on">Hand on</h2>
        ${scope('Picks', true, card.picks.length)}${scope('All clips', false, card.clips.length)}<button>Close</button>
      </form>
      <h3>To an editor</h3>
      <p>The clips in a row, each cut to its range. For Resolve, import the cut list and then its markers.</p>
      <div class="buttons">
        ${FORMATS.map(([format, label, ending]) => job(label, this.#notesJob(format, `${this.#title}${this.#onlyPicks ? '-picks' : ''}${ending}`)))}
      </div>
      <h3>A report</h3>
      <p>Thumbnails, facts, verdicts, and notes with their drawings.</p>
      <div class="buttons">
        ${job('Report as HTML', this.#reportJob('html'))}${job('Report as CSV', this.#reportJob('csv'))}
      </div>
      <h3>Copies to share</h3>
      <p>
        An MP4 of each range, up to 1080p, with ${card.lut ? 'the LUT, ' : ''}the name and the timecode burnt in. Allow
        several downloads if the browser asks.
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
      <p>They are kept in this browser. A file takes them to another, where they are merged.</p>
      <div class="buttons">
        ${job('Save all notes', this.#notesJob('json', `${this.#title}.notes.json`), false)}${fileButton('Load notes…', (files) => this.#load(files))}
      </div>
      <div class="outcome ${isFailure ? 'bad' : ''}" role="status">
        ${task.progress ? progressOf(task) : lines.length > 0 ? lines.map((line) => html`<p>${line}</p>`) : nothing}
      </div>
    </dialog>`;
  }
}

customElements.define('apv-hand-on', HandOn);
