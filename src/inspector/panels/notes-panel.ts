// The list of markers, the editor of one, and their files.
import { css, type CSSResultGroup, html, nothing, type TemplateResult } from 'lit';
import { guard } from 'lit/directives/guard.js';
import { repeat } from 'lit/directives/repeat.js';
import { countOf } from '../../base/count.js';
import { messageOf } from '../../base/error.js';
import { MarkerEditor } from '../../markers/marker-editor.js';
import { MARKER_INKS } from '../../render/drawings.js';
import { infoOf } from '../../review/clip-info.js';
import { contentIdOfSource } from '../../review/content-id.js';
import { type FullMarker, MARKER_COLORS } from '../../review/marker.js';
import { type CheckedClip, inOrder } from '../../review/notes/clip.js';
import { NOTES_FORMATS, type NotesFormat } from '../../review/notes/formats.js';
import { mergeNotes } from '../../review/notes/merge.js';
import { writeNotes } from '../../review/notes/write-notes.js';
import { define } from '../../ui/define.js';
import { download } from '../../ui/download.js';
import { Panel } from '../panel.js';
import { action, filePicker, menu, note, refusal, row, section, textField, titled } from '../widgets.js';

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

  /** The marker whose fields show. It stays in sight while it has no text, and so is not in the clip's list. */
  #open?: { marker: FullMarker; clip: unknown };
  /** What the chosen format cannot hold. The user sees it before saving. */
  #losses: string[] = [];
  #format: NotesFormat = 'json';

  get #editor(): MarkerEditor {
    return this.player.part(MarkerEditor);
  }

  async #notedClip(): Promise<CheckedClip> {
    const { playback, settings, markers } = this.player;
    const clip = playback.clip!;
    const { source } = clip.media;
    const contentId = source.kind === 'sequential' ? undefined : await contentIdOfSource(source);
    if (playback.clip !== clip) throw new Error('The clip has changed.');
    const info = infoOf(clip.media, clip.firstFrame);
    const range = settings.range && {
      from: settings.range.from,
      to: Math.max(settings.range.from, Math.min(settings.range.to, info.frameCount - 1)),
    };
    return { name: this.player.fileName(), contentId, info, range: range ?? null, markers: [...markers.list] };
  }

  async #report(work: () => void | Promise<void>): Promise<void> {
    try {
      await work();
      this.inspection.setProblem('notes');
    } catch (error) {
      this.inspection.setProblem('notes', messageOf(error));
    }
  }

  #setFormat(format: NotesFormat): void {
    this.#format = format;
    this.#losses = [];
    this.requestUpdate();
  }

  /** The first click shows what the format would lose, and the second saves all the same. */
  async #save(): Promise<void> {
    const losses: string[] = [];
    const text = writeNotes([await this.#notedClip()], this.#format, { onWarning: (message) => losses.push(message) });
    const isAccepted = losses.every((message) => this.#losses.includes(message));
    this.#losses = isAccepted ? [] : losses;
    this.requestUpdate();
    if (isAccepted) download(text, this.player.clipName() + NOTES_FORMATS[this.#format].extension);
  }

  /** The file's notes join those that are there. */
  async #load(file: File): Promise<void> {
    const { player } = this;
    const { readNotes, readNotesFile } = await import('../../review/notes/read-notes.js');
    const bytes = await readNotesFile(file);
    const ours = await this.#notedClip();
    const unplaced: string[] = [];
    const [theirs] = readNotes(bytes, [ours], { onWarning: (text) => unplaced.push(text) });
    const { range, markers } = mergeNotes(ours, theirs);
    this.#editor.replaceAll(markers);
    if (range && !ours.range) player.configure({ range });
    const more = unplaced.length > 1 ? ` And ${unplaced.length - 1} more.` : '';
    player.notices.add(
      `${file.name}: ${countOf(markers.length - ours.markers.length, 'new marker')}. ${unplaced[0] ?? ''}${more}`,
      unplaced.length > 0,
    );
  }

  async #add(): Promise<void> {
    this.#open = { marker: this.#editor.mark(), clip: this.player.playback.clip };
    this.requestUpdate();
    await this.updateComplete;
    this.renderRoot.querySelector('textarea')?.focus();
  }

  #fields(marker: FullMarker): TemplateResult {
    const { id, text, color, duration } = marker;
    const editor = this.#editor;
    const update = (changes: Partial<FullMarker>, field?: object): void => {
      this.#open!.marker = { ...marker, ...changes };
      editor.update(marker, changes, field);
      this.requestUpdate();
    };
    const remove = (): void => {
      this.#open = undefined;
      editor.remove(id);
    };
    const setLength = (typed: string): void => {
      const isValid = /^[1-9]\d{0,8}$/.test(typed);
      this.inspection.setProblem(
        'length',
        isValid ? undefined : `"${typed}" is not used. Type a number of frames, from 1.`,
        typed,
      );
      if (isValid) update({ duration: Number(typed) });
    };
    return html`<div class="editor">
      <textarea
        aria-label="Text"
        placeholder="Note"
        rows="3"
        .value=${text ?? ''}
        @input=${({ target }: { target: HTMLTextAreaElement }) => update({ text: target.value }, target)}
      ></textarea>
      ${menu('Colour', titled(MARKER_COLORS), color ?? 'red', (chosen) => update({ color: chosen }))}
      ${textField('Length', String(duration), '1', setLength, this.inspection.state.problems.length)}
      ${row(action('Delete the marker', remove))}
    </div>`;
  }

  #item(marker: FullMarker, isCurrent: boolean): TemplateResult {
    const { markers, playback } = this.player;
    const { id, frame, author, text, color, shapes } = marker;
    const choose = (): void => {
      this.#open = { marker, clip: playback.clip };
      this.#editor.goTo(marker);
      markers.clicked(marker);
    };
    const label =
      [author, text].filter(Boolean).join(': ') || (shapes?.length ? countOf(shapes.length, 'drawing') : 'No text');
    return html`<li .style=${`border-color: ${MARKER_INKS[color ?? 'red']}`}>
      <button type="button" aria-current=${isCurrent} @click=${choose}>
        <time>${playback.clip!.media.timecodeOf(frame)}</time><span class="text" .textContent=${label}></span>
      </button>
      ${id === this.#open?.marker.id && markers.editable ? this.#fields(marker) : nothing}
    </li>`;
  }

  protected override render(): TemplateResult {
    const { player } = this;
    const { list, editable } = player.markers;
    const { problems } = this.inspection.state;
    const current = this.#editor.current;
    if (!player.playback.clip) return section('Notes', note('There is no clip yet.'));
    if (this.#open?.clip !== player.playback.clip) this.#open = undefined;
    const open = this.#open?.marker;
    const isDraft = open && !open.text?.trim() && !open.shapes?.length && !list.some(({ id }) => id === open.id);
    const items = (): unknown =>
      repeat(
        inOrder(isDraft ? [...list, open] : list),
        ({ id }) => id,
        (marker) => this.#item(marker, current.includes(marker)),
      );
    const formats = Object.entries(NOTES_FORMATS).map(([format, { label }]) => [format as NotesFormat, label] as const);
    const canSave = !player.hides('download');
    return html`${section(
      countOf(list.length, 'marker'),
      editable ? row(action('Add a marker here', () => this.#add())) : nothing,
      list.length === 0
        ? note('N adds a marker, and D draws on the frame. Page Up and Page Down go from one to the next.')
        : nothing,
      html`<ul>
        ${guard([list, editable, open, current.map(({ id }) => id).join(), problems.length], items)}
      </ul>`,
    )}${
      canSave || editable
        ? section(
            'Export',
            canSave ? menu('Format', formats, this.#format, (format) => this.#setFormat(format)) : nothing,
            row(
              canSave
                ? action(this.#losses.length > 0 ? 'Save anyway' : 'Save the notes', () =>
                    this.#report(() => this.#save()),
                  )
                : nothing,
              editable ? filePicker('Load notes…', '', (file) => this.#report(() => this.#load(file))) : nothing,
            ),
            refusal(problems.notes?.message ?? this.#losses.join(' ')),
          )
        : nothing
    }`;
  }
}

define('apv-notes-panel', NotesPanel);
