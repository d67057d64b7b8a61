// The list of markers, the editor of one, and their files.
import { css, type CSSResultGroup, html, nothing, type TemplateResult } from 'lit';
import { guard } from 'lit/directives/guard.js';
import { repeat } from 'lit/directives/repeat.js';
import { countOf } from '../../count.js';
import { messageOf } from '../../error.js';
import { MarkerEditor } from '../../markers/marker-editor.js';
import { MARKER_INKS } from '../../render/drawings.js';
import { infoOf } from '../../review/clip-info.js';
import { type FullMarker, MARKER_COLORS } from '../../review/marker.js';
import { inOrder, type NotedClip } from '../../review/notes/clip.js';
import { checkNotesSize, type NotesFormat, readNotes, writeNotes } from '../../review/notes/notes.js';
import { define } from '../../ui/define.js';
import { download } from '../files.js';
import { Panel } from '../panel.js';
import { action, filePicker, menu, note, refusal, row, section, textField, titled } from '../widgets.js';

const FORMATS: Readonly<Record<NotesFormat, [label: string, ending: string]>> = {
  json: ['Notes, with drawings (JSON)', '.notes.json'],
  resolve: ['Markers for Resolve (EDL)', '.markers.edl'],
  otio: ['OpenTimelineIO', '.otio'],
  fcp7: ['Premiere (XML)', '.xml'],
  avid: ['Markers for Avid', '.markers.txt'],
  edl: ['Cut list (EDL)', '.edl'],
  csv: ['Spreadsheet (CSV)', '.csv'],
};

class NotesPanel extends Panel {
  static override styles: CSSResultGroup = [
    Panel.styles,
    css`
      li {
        margin: 0;
        border-left: 3px solid;
        border-radius: 5px;
        background: var(--raised);
        list-style: none;
        content-visibility: auto;
        contain-intrinsic-size: auto 30px;
      }
      li > button {
        display: flex;
        gap: 8px;
        width: 100%;
        height: auto;
        padding: 6px 9px;
        border: 0;
        text-align: left;
      }
      li > button[aria-current='true'] time {
        color: var(--accent);
      }
      time {
        color: var(--muted);
      }
      .text {
        white-space: pre-wrap;
        overflow-wrap: anywhere;
      }
      .editor {
        display: grid;
        gap: 6px;
        padding: 2px 9px 9px;
      }
      textarea {
        padding: 5px 8px;
        border: 1px solid var(--line);
        border-radius: 5px;
        background: var(--panel);
        color: inherit;
        font: inherit;
        resize: vertical;
      }
    `,
  ];

  #open?: FullMarker['id'];
  #format: NotesFormat = 'json';

  get #editor(): MarkerEditor {
    return MarkerEditor.of(this.player);
  }

  get #clip(): NotedClip {
    const { playback, settings, markers } = this.player;
    const info = infoOf(playback.clip!.media, playback.clip!.firstFrame);
    const range = settings.range && {
      from: settings.range.from,
      to: Math.max(settings.range.from, Math.min(settings.range.to, info.frameCount - 1)),
    };
    return { name: this.player.fileName(), info, range, markers: markers.list };
  }

  async #report(work: () => void | Promise<void>): Promise<void> {
    try {
      await work();
      this.inspection.setProblem('notes');
    } catch (error) {
      this.inspection.setProblem('notes', messageOf(error));
    }
  }

  #save(): void {
    // A spreadsheet needs the mark to know that the text is UTF-8.
    const text = (this.#format === 'csv' ? '\ufeff' : '') + writeNotes([this.#clip], this.#format);
    download(new Blob([text]), this.player.clipName() + FORMATS[this.#format][1]);
  }

  /** The file's markers join those that are there. */
  async #load(file: File): Promise<void> {
    const { player } = this;
    checkNotesSize(file.size);
    const bytes = await file.arrayBuffer();
    const unplaced: string[] = [];
    const [{ range, markers }] = readNotes(bytes, [{ ...this.#clip, markers: [] as FullMarker[] }], {
      onWarning: (text) => unplaced.push(text),
    });
    const contentOf = ({ frame, text }: FullMarker): string => `${frame} ${text ?? ''}`;
    const known = new Set(player.markers.list.flatMap((marker) => [marker.id, contentOf(marker)]));
    const added = markers.filter((marker) => !known.has(marker.id) && !known.has(contentOf(marker)));
    this.#editor.replaceAll([...player.markers.list, ...added]);
    player.configure({ range: range ?? undefined });
    const more = unplaced.length > 1 ? ` And ${unplaced.length - 1} more.` : '';
    player.notices.add(
      `${file.name}: ${countOf(added.length, 'new marker')}. ${unplaced[0] ?? ''}${more}`,
      unplaced.length > 0,
    );
  }

  async #add(): Promise<void> {
    this.#open = this.#editor.mark().id;
    this.requestUpdate();
    await this.updateComplete;
    this.renderRoot.querySelector('textarea')?.focus();
  }

  #fields({ id, text, color, duration }: FullMarker): TemplateResult {
    const editor = this.#editor;
    const setLength = (typed: string): void => {
      const isValid = /^[1-9]\d{0,8}$/.test(typed);
      this.inspection.setProblem(
        'length',
        isValid ? undefined : `"${typed}" is not used. Type a number of frames, from 1.`,
      );
      if (isValid) editor.update(id, { duration: Number(typed) });
    };
    return html`<div class="editor">
      <textarea
        aria-label="Text"
        placeholder="Note"
        rows="3"
        .value=${text ?? ''}
        @change=${({ target }: { target: HTMLTextAreaElement }) => editor.update(id, { text: target.value })}
      ></textarea>
      ${menu('Colour', titled(MARKER_COLORS), color ?? 'red', (chosen) => editor.update(id, { color: chosen }))}
      ${textField('Length', String(duration), '1', setLength, this.inspection.problems.get('length'))}
      ${row(action('Delete the marker', () => editor.remove(id)))}
    </div>`;
  }

  #item(marker: FullMarker, isCurrent: boolean): TemplateResult {
    const { markers, playback } = this.player;
    const { id, frame, author, text, color, shapes } = marker;
    const choose = (): void => {
      this.#open = id;
      this.#editor.goTo(marker);
      markers.clicked(marker);
    };
    const label =
      [author, text].filter(Boolean).join(': ') || (shapes?.length ? countOf(shapes.length, 'drawing') : 'No text');
    return html`<li .style=${`border-color: ${MARKER_INKS[color ?? 'red']}`}>
      <button type="button" aria-current=${isCurrent} @click=${choose}>
        <time>${playback.clip!.media.timecodeOf(frame)}</time><span class="text" .textContent=${label}></span>
      </button>
      ${id === this.#open && markers.editable ? this.#fields(marker) : nothing}
    </li>`;
  }

  protected override render(): TemplateResult {
    const { player } = this;
    const [{ list, editable }, { problems }, current] = [player.markers, this.inspection, this.#editor.current];
    if (!player.playback.clip) return section('Notes', note('There is no clip yet.'));
    const items = (): unknown =>
      repeat(
        inOrder(list),
        ({ id }) => id,
        (marker) => this.#item(marker, current.includes(marker)),
      );
    const formats = Object.entries(FORMATS).map(([format, [label]]) => [format as NotesFormat, label] as const);
    const canSave = !player.hides('download');
    return html`${section(
      countOf(list.length, 'marker'),
      editable ? row(action('Add a marker here', () => this.#add())) : nothing,
      list.length === 0
        ? note('N adds a marker, and D draws on the frame. Page Up and Page Down go from one to the next.')
        : nothing,
      html`<ul>
        ${guard([list, editable, this.#open, current.map(({ id }) => id).join(), problems.get('length')], items)}
      </ul>`,
    )}${
      canSave || editable
        ? section(
            'Hand on',
            canSave ? menu('Format', formats, this.#format, (format) => (this.#format = format)) : nothing,
            row(
              canSave ? action('Save the notes', () => this.#report(() => this.#save())) : nothing,
              editable ? filePicker('Load notes…', '', (file) => this.#report(() => this.#load(file))) : nothing,
            ),
            refusal(problems.get('notes')),
          )
        : nothing
    }`;
  }
}

define('apv-notes-panel', NotesPanel);
