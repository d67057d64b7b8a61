// Plays in a browser that no driver is attached to. A driver has the browser record every response,
// which takes more of the processor than decoding it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CHROMIUM_FLAGS, findChromium, MAY_AUTOPLAY } from '../scripts/browsers.js';
import type { Playback } from './page.js';
import type { Rig } from './rig.js';

const FLAGS: readonly string[] = [
  '--headless',
  '--no-sandbox',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-extensions',
  '--window-size=1024,640',
];
// In milliseconds.
/** The browser finishes its own start first. */
const SETTLE: number = 2000;
const PATIENCE: number = 60000;

/** Evaluates a call to the page's functions, in a browser that has just started. */
export async function runUndriven<T>({ server, folder }: Rig, call: string): Promise<T> {
  const name = crypto.randomUUID();
  const html = `<!doctype html><body><script type="module">
    import * as page from '/build/bench/page.js';
    await new Promise((resolve) => setTimeout(resolve, ${SETTLE}));
    await fetch('/clip/${name}', { method: 'PUT', body: JSON.stringify(await page.${call}) });
  </script>`;
  const page = server.add(html, 'type=text/html');
  const profile = `--user-data-dir=${mkdtempSync(join(folder, 'profile-'))}`;
  const browser = spawn(findChromium(), [...FLAGS, ...CHROMIUM_FLAGS, MAY_AUTOPLAY, profile, page.url], {
    stdio: 'ignore',
  });
  const exited = once(browser, 'exit');
  try {
    for (const end = Date.now() + PATIENCE; !server.clips.has(name); await sleep(200))
      if (Date.now() > end) throw new Error(`The browser did not finish ${call}.`);
    return JSON.parse(server.clips.get(name).bytes.toString()) as T;
  } finally {
    browser.kill();
    await exited;
  }
}

export function playUndriven(rig: Rig, url: string): Promise<Playback> {
  return runUndriven(rig, `mount(${JSON.stringify(url)}).then(page.play)`);
}
