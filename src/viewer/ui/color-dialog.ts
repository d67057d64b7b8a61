// Gives a LUT or a colour interpretation to one clip, to the selected ones, to the Log clips or to all.
import { countOf } from 'apv-player/review';
import { html, nothing, type TemplateResult } from 'lit';
import type { Clip } from '../clips/clip.js';
import { INTERPRETATIONS } from '../looks/interpretation.js';
import { isSame } from '../notes/record.js';
import { button, Component, fileButton, menu, radios } from './component.js';

type Scope = 'current' | 'selected' | 'log' | 'all';

export class ColorDialog extends Component {
  #scope: Scope = 'current';
  /** A LUT's ID, `none`, or empty for the default. */
  #lut: string = '';
  #interpretation: string = '';
  #outcome?: { text: string; isBad?: boolean };

  open(): void {
    const { current, selected } = this.workspace.clips;
    const { lut, color } = current!.notes;
    this.#scope = selected.size > 0 ? 'selected' : 'current';
    this.#lut = typeof lut === 'string' ? lut : (lut?.id ?? '');
    this.#interpretation =
      Object.keys(INTERPRETATIONS).find((name) => isSame(INTERPRETATIONS[name], color)) ?? 'As tagged';
    this.#tell(undefined);
    this.querySelector('dialog')!.showModal();
  }

  #tell(outcome: { text: string; isBad?: boolean } | undefined): void {
    this.#outcome = outcome;
    this.requestUpdate();
  }

  #clipsIn(scope: Scope): readonly Clip[] {
    const { all, selection, current } = this.workspace.clips;
    return { current: current ? [current] : [], selected: selection, log: all.filter(({ isLog }) => isLog), all }[
      scope
    ];
  }

  async #apply(what: string, give: (clips: Clip[]) => unknown): Promise<void> {
    const { clips, loader } = this.workspace;
    for (const clip of this.#scope === 'log' ? clips.all : this.#clipsIn(this.#scope)) await loader.load(clip);
    const meant = this.#clipsIn(this.#scope);
    const taking = meant.filter(({ takesLooks }) => takesLooks);
    await give(taking);
    const others = meant.length - taking.length;
    const rest = others > 0 ? ` It cannot apply to ${countOf(others, 'clip')} in other codecs.` : '';
    this.#tell({ text: `The ${what} is set for ${countOf(taking.length, 'clip')}.${rest}` });
  }

  #applyLut(): Promise<void> {
    const { luts } = this.workspace;
    const choice = this.#lut === 'none' ? 'none' : (luts.all.find(({ id }) => id === this.#lut) ?? null);
    return this.#apply('LUT', (clips) => luts.give(choice, clips));
  }

  #applyInterpretation(): Promise<void> {
    const color = INTERPRETATIONS[this.#interpretation];
    return this.#apply('interpretation', (clips) =>
      clips.forEach((clip) => clip.edit((notes) => ({ ...notes, color }))),
    );
  }

  async #load(files: File[]): Promise<void> {
    try {
      for (const file of files) this.#lut = (await this.workspace.luts.add(file, file.name)).id;
      await this.#applyLut();
    } catch (error) {
      this.#tell({ text: `The LUT was not loaded. ${(error as Error).message}`, isBad: true });
    }
  }

  #form(): TemplateResult {
    const labels: Record<Scope, string> = { current: 'This clip', selected: 'Selected', log: 'Log clips', all: 'All' };
    const scopes = (Object.keys(labels) as Scope[]).map((value) => {
      const { length } = this.#clipsIn(value);
      return {
        value,
        label: value === 'current' ? labels[value] : `${labels[value]} (${length})`,
        disabled: length === 0,
      };
    });
    const luts = [
      ['', "Default: the folder's LUT on Log clips"],
      ['none', 'None'],
      ...this.workspace.luts.all.map(({ id, name }) => [id, name] as const),
    ] as const;
    const interpretations = Object.keys(INTERPRETATIONS).map((name) => [name, name] as const);
    const chooseScope = (scope: Scope): void => {
      this.#scope = scope;
      this.#tell(undefined);
    };
    return html`<div class="scope">${radios('Apply to', scopes, this.#scope, chooseScope)}</div>
      <fieldset class="buttons">
        <legend>LUT</legend>
        ${menu('LUT', luts, this.#lut, (id) => (this.#lut = id))}${button('Apply the LUT', () => this.#applyLut())}
        ${fileButton('Load a .cube file…', (files) => this.#load(files))}
      </fieldset>
      <fieldset class="buttons">
        <legend>Interpretation, for a clip whose tags are missing or wrong</legend>
        ${menu('Interpretation', interpretations, this.#interpretation, (name) => (this.#interpretation = name))}
        ${button('Apply the interpretation', () => this.#applyInterpretation())}
      </fieldset>
      <footer>
        <div class="outcome ${this.#outcome?.isBad ? 'bad' : ''}" role="status">${this.#outcome?.text}</div>
        ${button('Done', () => this.querySelector('dialog')!.close(), { kind: 'primary' })}
      </footer>`;
  }

  protected override render(): TemplateResult {
    return html`<dialog aria-labelledby="color-title">
      <h2 id="color-title">Colour</h2>
      ${this.querySelector('dialog')?.open ? this.#form() : nothing}
    </dialog>`;
  }
}

customElements.define('apv-color-dialog', ColorDialog);
