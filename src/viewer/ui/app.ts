// The viewer's window: the bar at the top, the list, the stage and the messages.
import { html, nothing, type TemplateResult } from 'lit';
import { droppedEntries, pickedEntries, urlEntry } from '../clips/entries.js';
import { openEntries } from '../clips/open.js';
import { ExportQueue } from '../export/queue.js';
import type { Message } from '../messages.js';
import { saveAllNotes } from '../notes/save-all.js';
import type { Workspace } from '../workspace.js';
import { ClipList } from './clip-list.js';
import { button, Component, fileButton, progressOf } from './component.js';
import { ExportDialog } from './export-dialog.js';
import { keyList, listenForKeys } from './keys.js';
import { queuePanel } from './queue-panel.js';
import { Stage } from './stage.js';
import { welcome } from './welcome.js';

const MESSAGES_SHOWN: number = 3;

export class ViewerApp extends Component {
  readonly stage: Stage;
  readonly #list: ClipList;
  readonly #queue: ExportQueue = new ExportQueue(() => this.workspace.updates.soon());
  readonly #export: ExportDialog;

  constructor(
    workspace: Workspace,
    private readonly hasDemo: boolean,
  ) {
    super(workspace);
    const stage = (this.stage = new Stage(workspace, hasDemo));
    this.#list = new ClipList(workspace, ({ source }) => void stage.player.compareWith(source));
    this.#export = new ExportDialog(workspace, this.#queue, stage.player);
    addEventListener('beforeunload', (event) => this.#queue.isBusy && event.preventDefault());
    workspace.verifier.isPlaying = (): boolean => stage.isPlaying;
    listenForKeys(workspace.clips, stage.player, () => stage.link.saveSubclip());
    for (const type of ['dragover', 'dragleave', 'drop'] as const)
      addEventListener(type, (event) => this.#onDrag(event));
    // After a pointer has used a button, the keys go to the player.
    this.addEventListener(
      'click',
      ({ detail, target }) =>
        detail > 0 &&
        (target as Element).matches(':is(button, button *):not(dialog *, [popovertarget])') &&
        stage.focus(),
    );
    this.addEventListener(
      'change',
      ({ target }) => (target as Element).matches('.filters select:hover') && stage.focus(),
    );
    this.addEventListener('close', () => stage.focus(), true);
  }

  #onDrag(event: DragEvent): void {
    const { workspace } = this;
    if (!event.dataTransfer?.types.some((type) => type === 'Files' || type === 'text/uri-list')) return;
    event.preventDefault();
    this.classList.toggle('dragging', event.type === 'dragover');
    if (event.type !== 'drop') return;
    const onFailure = (path: string): void =>
      workspace.messages.tell(`${path} cannot be read, and is left out.`, 'bad');
    void droppedEntries(event.dataTransfer, onFailure).then((entries) => openEntries(workspace, entries));
  }

  #openUrl(event: SubmitEvent): void {
    event.preventDefault();
    const input = (event.target as HTMLElement).querySelector('input')!;
    const text = input.value.trim();
    const entry = /^(https?:\/\/|\.{0,2}\/)[^\s/]/i.test(text) && urlEntry(text);
    if (!entry)
      return this.workspace.messages.tell(
        'That is not a valid URL, which starts with https://. For a clip on this machine, use Open files.',
        'bad',
      );
    input.value = '';
    void openEntries(this.workspace, [entry]);
  }

  #message({ text, tone, actions }: Message): TemplateResult {
    const dismiss = (): void => this.workspace.messages.dismiss(text);
    return html`<div class="message ${tone}">
      <span>${text}</span
      >${actions.map(([label, run]) => button(label, () => (dismiss(), run())))}${button('Dismiss', dismiss)}
    </div>`;
  }

  #tools(): TemplateResult {
    const { workspace } = this;
    const { clips, verifier, reminder } = workspace;
    const reminderTitle = 'No saved file has these notes, and a browser may clear its storage';
    return html`<span class="buttons end">
      ${reminder?.isDue ? button('Unsaved notes: save all', () => saveAllNotes(workspace), { title: reminderTitle, kind: 'reminder' }) : nothing}
      ${
        clips.all.length === 0
          ? nothing
          : html`${verifier.progress ? progressOf(verifier) : button('Verify clips', () => verifier.start())}
              ${button('Export…', () => this.#export.open(), { kind: 'primary' })}
              <button type="button" class="keys" popovertarget="keys">Keys</button>${keyList()}`
      }
    </span>`;
  }

  protected override render(): TemplateResult {
    const { workspace, stage } = this;
    const open = (files: File[]): unknown => openEntries(workspace, pickedEntries(files));
    return html`<header>
        <h1>apv-player</h1>
        ${fileButton('Open a folder', open, true)}${fileButton('Open files', open)}
        <form @submit=${this.#openUrl}>
          <input type="text" inputmode="url" aria-label="URL of a clip" placeholder="URL of a clip" required />
        </form>
        ${this.#tools()}
      </header>
      <main>
        <div class="messages" role="status">
          ${workspace.messages.list.slice(-MESSAGES_SHOWN).map((message) => this.#message(message))}
        </div>
        ${workspace.clips.all.length > 0 ? this.#list : welcome(this.hasDemo, () => (stage.player.inspect = !stage.player.inspect))}${stage}${this.#export}${queuePanel(this.#queue)}
      </main>
      <div class="drop" aria-hidden="true">Drop clips, a folder, a LUT or notes</div>`;
  }
}

customElements.define('apv-viewer', ViewerApp);
