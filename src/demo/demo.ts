import 'apv-player';
import type { ApvPlayer } from 'apv-player';
import { byId, onFile } from '../viewer/benchmark/page.js';
import { offerCopy } from './share.js';

const player: ApvPlayer = document.querySelector('apv-player')!;

function showSnippet(clip: string): void {
  const script = new URL('dist/apv-player.js', location.href);
  byId('snippet').textContent =
    `<script type="module" src="${script}"></script>\n<apv-player src="${clip.replaceAll('"', '%22')}" controls></apv-player>`;
}

function open(clip: File | string): void {
  if (typeof clip === 'string') player.src = clip;
  player.srcObject = typeof clip === 'string' ? null : clip;
  byId('playing').textContent = `${typeof clip === 'string' ? clip : clip.name}.`;
  byId('warning').textContent = '';
  showSnippet(typeof clip === 'string' ? player.src : clip.name);
  offerCopy(clip);
  player.focus();
}

showSnippet(new URL('demo.mp4', location.href).href);
onFile(open);
byId('open-url').addEventListener('submit', (event) => {
  event.preventDefault();
  open(byId<HTMLInputElement>('url').value.trim());
});
player.addEventListener('warning', ({ detail }) => (byId('warning').textContent = detail.message));

byId('inspect').addEventListener('click', () => {
  player.inspect = !player.inspect;
  player.focus();
});
new MutationObserver(() => (byId('inspect').ariaPressed = String(player.inspect))).observe(player, {
  attributeFilter: ['inspect'],
});

async function copySnippet(): Promise<void> {
  getSelection()?.selectAllChildren(byId('snippet'));
  const copied = await navigator.clipboard?.writeText(byId('snippet').textContent).then(
    () => true,
    () => false,
  );
  byId('copy').textContent = copied ? 'Copied' : 'Selected';
  setTimeout(() => (byId('copy').textContent = 'Copy'), 1500);
}
byId('copy').addEventListener('click', () => void copySnippet());
