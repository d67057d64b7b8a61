// The Export dialog: which clips, in which format, with that format's few options.
import type { ApvPlayer } from 'apv-player';
import { countOf, NOTES_FORMATS, type NotesFormat } from 'apv-player/review';
import { html, nothing, type TemplateResult } from 'lit';
import type { Clip } from '../clips/clip.js';
import { chooseDestination, hasFolderPicker } from '../export/destination.js';
import { reportExport, timelineExport } from '../export/document-export.js';
import { MediaExport, type Preferences } from '../export/media-export.js';
import { estimateOf, isFullQuality, type MediaFormat, type MediaSettings, planFiles } from '../export/media-plan.js';
import { type Batch, type ExportQueue, messageOf } from '../export/queue.js';
import { formatSize } from '../format.js';
import type { Action } from '../messages.js';
import { TIMELINES_KEY } from '../notes/clip-notes.js';
import { titleFor } from '../notes/notes-file.js';
import { saveAllNotes } from '../notes/save-all.js';
import type { Workspace } from '../workspace.js';
import { button, checkbox, type Choice, Component, menu, radios } from './component.js';

type Scope = 'picks' | 'selected' | 'all';
type Format = MediaFormat | 'timeline' | 'report';

type Choices = Omit<MediaSettings, 'format'> & {
  scope: Scope;
  format: Format;
  timeline: NotesFormat;
  report: 'html' | 'csv';
};

const FORMATS: readonly Choice<Format>[] = [
  { value: 'original', label: 'Original quality', hint: 'A lossless APV trim' },
  { value: 'prores', label: 'ProRes', hint: 'For editors that cannot read APV' },
  { value: 'h264', label: 'H.264', hint: 'Plays anywhere' },
  { value: 'hdr', label: 'HDR', hint: '10 bits, for HDR screens' },
  { value: 'timeline', label: 'Timeline or markers', hint: 'For an editor that has the clips' },
  { value: 'report', label: 'Report', hint: 'HTML or CSV' },
];
const SHORTER_SIDES: readonly number[] = [4320, 2160, 1440, 1080, 720, 540, 360];
const NAMES_SHOWN: number = 3;

export class ExportDialog extends Component {
  #choices: Choices = {
    scope: 'picks',
    format: 'prores',
    timeline: 'otio',
    report: 'html',
    shorterSide: 1080,
    withLut: true,
    burnIn: false,
    drawings: false,
    withTimeline: true,
    keepLocation: false,
  };
  /** What stands in the place of the Export button: a question, or the reason for a failure. */
  #prompt?: { lines: string[]; actions: Action[] };
  /** Aborts when the dialog closes, or a choice changes, while an export is being prepared. */
  #preparing?: AbortController;

  constructor(
    workspace: Workspace,
    private readonly queue: ExportQueue,
    private readonly player: ApvPlayer,
  ) {
    super(workspace);
  }

  get #dialog(): HTMLDialogElement {
    return this.querySelector('dialog')!;
  }

  open(): void {
    const { selected, picks } = this.workspace.clips;
    this.#choose({ scope: selected.size > 0 ? 'selected' : picks.length > 0 ? 'picks' : 'all' });
    this.#dialog.showModal();
    void this.updateComplete.then(() => this.querySelector<HTMLElement>(':checked')?.focus());
  }

  #choose(changes: Partial<Choices>): void {
    this.#choices = { ...this.#choices, ...changes };
    this.#prompt = undefined;
    this.#preparing?.abort();
    this.#preparing = undefined;
    this.requestUpdate();
  }

  #clipsIn(scope: Scope): readonly Clip[] {
    const { clips } = this.workspace;
    return scope === 'picks' ? clips.picks : scope === 'selected' ? clips.selection : clips.all;
  }

  get #preferences(): Preferences {
    const { player } = this;
    const toneMap = player.getAttribute('tone-map') === 'clip' ? 'clip' : undefined;
    return { toneMap, desqueeze: player.desqueeze, filmGrain: player.getAttribute('film-grain') !== 'off' };
  }

  #start(batch: Batch): void {
    this.#dialog.close();
    void this.queue.add(batch);
  }

  async #prepare(signal: AbortSignal): Promise<void> {
    const { workspace } = this;
    const { scope, format, timeline, report } = this.#choices;
    const name = `${workspace.clips.all[0].folder.root || 'Clips'}${scope === 'all' ? '' : `-${scope}`}`;
    // A browser shows its picker only within the click.
    const destination = format === 'timeline' || format === 'report' ? undefined : await chooseDestination(name);
    for (const clip of scope === 'picks' ? workspace.clips.all : []) await workspace.loader.identify(clip);
    for (const clip of this.#clipsIn(scope)) if (!signal.aborted) await workspace.loader.load(clip);
    await workspace.notes.load(TIMELINES_KEY);
    signal.throwIfAborted();
    workspace.updates.now();
    const clips = this.#clipsIn(scope);
    const title = titleFor(workspace.notes, name, clips);
    if (format === 'report') return this.#start(reportExport(workspace, clips, name, report, this.#preferences));
    if (format === 'timeline') {
      const { batch, warnings } = timelineExport(workspace, clips, title, timeline);
      if (warnings.length === 0) return this.#start(batch);
      this.#prompt = { lines: warnings, actions: [['Export anyway', () => this.#start(batch)]] };
      return;
    }
    const media = new MediaExport(workspace, clips, title, { ...this.#choices, format }, this.#preferences);
    const start = async (replaces: boolean): Promise<void> => this.#start(await media.batchFor(destination!, replaces));
    const conflicts = await media.conflictsIn(destination!);
    if (conflicts.length === 0) return start(false);
    const more = conflicts.length > NAMES_SHOWN ? ` and ${conflicts.length - NAMES_SHOWN} more` : '';
    this.#prompt = {
      lines: [`The folder already has ${conflicts.slice(0, NAMES_SHOWN).join(', ')}${more}.`],
      actions: [
        ['Replace', () => void start(true)],
        ['Keep both', () => void start(false)],
      ],
    };
  }

  async #export(): Promise<void> {
    this.#choose({});
    const { signal } = (this.#preparing = new AbortController());
    await this.#prepare(signal).catch((error: Error) => {
      if (error.name !== 'AbortError')
        this.#prompt = { lines: [`Nothing was exported. ${messageOf(error)}`], actions: [] };
    });
    if (!signal.aborted) this.#preparing = undefined;
    this.requestUpdate();
  }

  #sizeMenu(clips: readonly Clip[]): TemplateResult {
    const largest = clips.reduce(
      (most, { info }) => Math.max(most, Math.min(info?.displayWidth ?? 0, info?.displayHeight ?? 0)),
      0,
    );
    const sides = SHORTER_SIDES.filter((side) => side < largest);
    const { shorterSide } = this.#choices;
    const choices = [
      ['Infinity', 'As the source'] as const,
      ...sides.map((side) => [String(side), `${side}p`] as const),
    ];
    const chosen = String(sides.includes(shorterSide) ? shorterSide : Infinity);
    return html`<label class="field"
      >Size${menu('Size', choices, chosen, (side) => this.#choose({ shorterSide: Number(side) }))}</label
    >`;
  }

  #options(clips: readonly Clip[]): unknown {
    const { format, timeline, report } = this.#choices;
    const option = (
      label: string,
      name: 'withLut' | 'burnIn' | 'drawings' | 'withTimeline' | 'keepLocation',
    ): TemplateResult => checkbox(label, this.#choices[name], (isOn) => this.#choose({ [name]: isOn }));
    if (format === 'timeline') {
      const choices = Object.entries(NOTES_FORMATS).map(([value, { label }]) => ({
        value: value as NotesFormat,
        label,
      }));
      return radios('File', choices, timeline, (chosen) => this.#choose({ timeline: chosen }));
    }
    if (format === 'report') {
      const choices: Choice<typeof report>[] = [
        { value: 'html', label: 'HTML', hint: 'With pictures and drawings. Print it for a PDF' },
        { value: 'csv', label: 'CSV', hint: 'For a spreadsheet' },
      ];
      return radios('File', choices, report, (chosen) => this.#choose({ report: chosen }));
    }
    return html`<fieldset>
      <legend>Options</legend>
      ${
        isFullQuality(format)
          ? html`${option('Add timelines for Resolve and Premiere, with the markers', 'withTimeline')}
              ${option('Keep the location', 'keepLocation')}
              <p>The camera's own picture is kept, without a LUT. Clips in other codecs are copied as they are.</p>`
          : html`${this.#sizeMenu(clips)}${format === 'h264' ? option("Apply each clip's LUT", 'withLut') : nothing}
            ${option('Burn in the name and timecode', 'burnIn')}${option('Include the drawings', 'drawings')}
            ${format === 'hdr' ? html`<p>PQ and HLG stay as they are, and Log becomes HLG in place of its LUT.</p>` : nothing}`
      }
    </fieldset>`;
  }

  #summary(clips: readonly Clip[]): string {
    const { format } = this.#choices;
    if (format === 'timeline' || format === 'report') return `One file, with ${countOf(clips.length, 'clip')}.`;
    const files = planFiles(clips, format);
    const size = files.reduce((sum, file) => sum + estimateOf(file, { ...this.#choices, format }), 0);
    return `${countOf(files.length, 'file')}, about ${formatSize(size)}, ${hasFolderPicker() ? 'to a folder that you choose' : 'as one ZIP file'}.`;
  }

  #form(): TemplateResult {
    const { scope, format } = this.#choices;
    const clips = this.#clipsIn(scope);
    const scopeOf = (value: Scope, label: string): Choice<Scope> => {
      const { length } = this.#clipsIn(value);
      return { value, label: `${label} (${length})`, disabled: length === 0 };
    };
    const { lines = [], actions = [] } = this.#prompt ?? {};
    const saveAll = (): void => {
      this.#dialog.close();
      void saveAllNotes(this.workspace);
    };
    return html`<div class="scope">
        ${radios('Clips', [scopeOf('picks', 'Picks'), scopeOf('selected', 'Selected'), scopeOf('all', 'All')], scope, (chosen) => this.#choose({ scope: chosen }))}
      </div>
      <div class="columns">
        ${radios('Format', FORMATS, format, (chosen) => this.#choose({ format: chosen }))}${this.#options(clips)}
      </div>
      <footer>
        <div class="outcome ${lines.length > 0 ? 'bad' : ''}" role="status">
          ${lines.length > 0 ? lines.map((line) => html`<p>${line}</p>`) : this.#preparing ? 'Reading the clips…' : this.#summary(clips)}
        </div>
        ${button('Save all notes', saveAll, { kind: 'quiet', title: 'A backup of all stored notes, also of clips that are not open' })}
        ${button('Cancel', () => this.#dialog.close())}
        ${
          actions.length > 0
            ? actions.map(([label, run], i) =>
                button(label, run, { kind: i === actions.length - 1 ? 'primary' : undefined }),
              )
            : button('Export', () => this.#export(), {
                kind: 'primary',
                disabled: !!this.#preparing || clips.length === 0,
              })
        }
      </footer>`;
  }

  protected override render(): TemplateResult {
    return html`<dialog aria-labelledby="export-title" @close=${() => this.#choose({})}>
      <h2 id="export-title">Export</h2>
      ${this.querySelector('dialog')?.open ? this.#form() : nothing}
    </dialog>`;
  }
}

customElements.define('apv-export-dialog', ExportDialog);
