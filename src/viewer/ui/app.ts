// The viewer's window: the bar at the top, the list, the stage and the messages.
import { html, nothing, type TemplateResult } from 'lit';
import { CardCheck } from '../card-check.js';
import type { Card, Message } from '../card.js';
import { droppedEntries, pickedEntries, urlEntry } from '../entries.js';
import { openEntries } from '../open.js';
import { ClipList } from './clip-list.js';
import { button, Component, fileButton, progressOf } from './component.js';
import { HandOn } from './hand-on.js';
import { keyList, listenForKeys } from './keys.js';
import { Stage } from './stage.js';
import { welcome } from './welcome.js';

const MESSAGES_SHOWN: number = 3;

export class ViewerApp extends Component {
  readonly stage: Stage;
  readonly #list: ClipList;
  readonly #handOn: HandOn;
  readonly #check: CardCheck;

  constructor(
    card: Card,
    private readonly hasDemo: boolean,
  ) {
    super(card);
    const stage = (this.stage = new Stage(card, hasDemo));
    this.#list = new ClipList(card, ({ source }) => void stage.player.compareWith(source));
    this.#handOn = new HandOn(card);
    this.#check = new CardCheck(card, () => stage.isPlaying);
    listenForKeys(card, () => stage.focus());
    for (const type of ['dragover', 'dragleave', 'drop'] as const)
      addEventListener(type, (event) => this.#onDrag(event));
    addEventListener('beforeunload', (event) => card.hasUnsaved && event.preventDefault());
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
    const { card } = this;
    if (!event.dataTransfer?.types.some((type) => type === 'Files' || type === 'text/uri-list')) return;
    event.preventDefault();
    this.classList.toggle('dragging', event.type === 'dragover');
    if (event.type !== 'drop') return;
    const onFailure = (path: string): void => card.tell(`${path} cannot be read, and is left out.`, 'bad');
    void droppedEntries(event.dataTransfer, onFailure).then((entries) => openEntries(card, entries));
  }

  #openUrl(event: SubmitEvent): void {
    event.preventDefault();
    const input = (event.target as HTMLElement).querySelector('input')!;
    const entry = urlEntry(input.value.trim());
    if (!entry) return this.card.tell('That is no web address. For a clip on this machine, use Open files.', 'bad');
    input.value = '';
    void openEntries(this.card, [entry]);
  }

  #message(message: Message): TemplateResult {
    const { card } = this;
    const dismiss = (): void => card.set({ messages: card.messages.filter((other) => other !== message) });
    const [label, run] = message.action ?? [];
    return html`<div class="message ${message.tone}">
      <span>${message.text}</span
      >${label ? button(label, () => (dismiss(), run!())) : nothing}${button('Dismiss', dismiss)}
    </div>`;
  }

  #cardTools(): TemplateResult {
    const [{ card }, check, { task }] = [this, this.#check, this.#handOn];
    return html`<span class="buttons end">
      ${card.lut ? button(`LUT: ${card.lut.name} ✕`, () => card.set({ lut: undefined }), { title: 'Remove the LUT', kind: 'lut' }) : nothing}
      ${
        card.clips.length === 0
          ? nothing
          : html`${check.progress ? progressOf(check) : button('Check the card', () => check.start())}
              ${button(task.progress ? `Hand on (${task.progress.label})` : 'Hand on…', () => this.#handOn.open(), { kind: 'primary' })}
              <button type="button" class="keys" popovertarget="keys">Keys</button>${keyList()}`
      }
    </span>`;
  }

  protected override render(): TemplateResult {
    const { card, stage } = this;
    const open = (files: File[]): unknown => openEntries(card, pickedEntries(files));
    return html`<header>
        <h1>apv-player</h1>
        ${fileButton('Open a folder', open, true)}${fileButton('Open files', open)}
        <form @submit=${this.#openUrl}>
          <input type="text" inputmode="url" aria-label="URL of a clip" placeholder="URL of a clip" required />
        </form>
        ${this.#cardTools()}
      </header>
      <main>
        <div class="messages" role="status">
          ${card.messages.slice(-MESSAGES_SHOWN).map((message) => this.#message(message))}
        </div>
        ${card.clips.length > 0 ? this.#list : welcome(this.hasDemo, () => (stage.player.inspect = !stage.player.inspect))}${stage}${this.#handOn}
      </main>
      <div class="drop" aria-hidden="true">Drop clips, a folder, a LUT or notes</div>`;
  }
}

customElements.define('apv-viewer', ViewerApp);
