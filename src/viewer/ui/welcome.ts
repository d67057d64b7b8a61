// What stands in the list's place while no clip is open.
import { html, nothing, type TemplateResult } from 'lit';
import { button } from './component.js';
import { DEMO_CLIP } from './player-link.js';

async function copy({ target }: Event): Promise<void> {
  const snippet = document.getElementById('snippet')!;
  getSelection()?.selectAllChildren(snippet);
  const isCopied = await navigator.clipboard?.writeText(snippet.textContent).then(
    () => true,
    () => false,
  );
  (target as HTMLElement).nextElementSibling!.textContent = isCopied ? 'Copied.' : 'Selected.';
}

function demo(inspect: () => void): TemplateResult {
  const [script, clip] = ['dist/apv-player.js', DEMO_CLIP].map((path) => new URL(path, location.href).href);
  const snippet = `<script type="module" src="${script}"></script>\n<apv-player src="${clip}" controls></apv-player>`;
  return html`<h2>Now playing</h2>
    <p>10-bit HDR, with highlights of over 3000 nits.</p>
    <p class="buttons">${button('Inspect', inspect)}<a href="benchmark.html">Benchmark</a></p>
    <h2>Two lines put it in your page</h2>
    <pre id="snippet" .textContent=${snippet}></pre>
    <p class="buttons"><button type="button" @click=${copy}>Copy</button><span role="status"></span></p>`;
}

export function welcome(hasDemo: boolean, inspect: () => void): TemplateResult {
  return html`<div class="welcome">
    <h2>Drop a card of clips here</h2>
    <p>
      Or open a folder, files or a URL above. A file of notes or a LUT opens in the same way. Then pick, annotate,
      verify and export the clips.
    </p>
    <p>Nothing is uploaded, and nothing is written to the card.</p>
    ${hasDemo ? demo(inspect) : nothing}
  </div>`;
}
