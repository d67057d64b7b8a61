// The demo's button for a copy that plays anywhere. While it works, it shows the progress and cancels.
import { openMedia, type RemuxProgress, transcode } from 'apv-player';
import { byId } from '../viewer/benchmark/page.js';

const button: HTMLElement = byId('share');
const LABEL: string = button.textContent;
let running: AbortController | undefined;

async function saveCopy(clip: File | string, signal: AbortSignal): Promise<string[]> {
  const media = await openMedia(clip, { signal });
  const player = document.querySelector('apv-player')!;
  const audioTracks = [...player.audioTracks].filter(({ enabled }) => enabled).map(({ id }) => id);
  const parts: Blob[] = [];
  const target = new WritableStream<Uint8Array>({
    write: (chunk) => void parts.push(new Blob([chunk as Uint8Array<ArrayBuffer>])),
  });
  const onProgress = ({ frames, totalFrames }: RemuxProgress): void =>
    void (button.textContent = `Cancel (${Math.floor((100 * frames) / totalFrames)}%)`);
  const { warnings } = await transcode(media, { ...player.range, audioTracks, target, signal, onProgress }).finally(
    () => media.close(),
  );
  const name = (typeof clip === 'string' ? clip.replace(/[?#].*/, '') : clip.name).replace(/^.*\/|\.[^./]*$/g, '');
  const href = URL.createObjectURL(new Blob(parts, { type: 'video/mp4' }));
  Object.assign(document.createElement('a'), { href, download: `${name}-copy.mp4` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
  return warnings;
}

export function offerCopy(clip: File | string): void {
  running?.abort();
  button.hidden = false;
  button.onclick = async (): Promise<void> => {
    if (running) return running.abort();
    const { signal } = (running = new AbortController());
    button.textContent = 'Cancel';
    const messages = await saveCopy(clip, signal).catch((error: Error) => (signal.aborted ? [] : [error.message]));
    byId('warning').textContent = messages.join(' ');
    [running, button.textContent] = [undefined, LABEL];
  };
}
