// Plays in a browser that no driver is attached to. A driver has the browser record every response,
// which takes more of the processor than decoding it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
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
  '--ignore-certificate-errors',
  '--enable-logging=stderr',
];
// In milliseconds.
/** The browser finishes its own start first. */
const SETTLE: number = 2000;
const PATIENCE: number = 60000;

/** It logs the result of a call to the page's functions. */
export function undrivenPage(call: string): string {
  return `<!doctype html><body><script type="module">
    import * as page from '/build/bench/page.js';
    await new Promise((resolve) => setTimeout(resolve, ${SETTLE}));
    addEventListener('playing', () => console.log('<playing>'), { capture: true, once: true });
    console.log('<result>' + JSON.stringify(await page.${call}) + '</result>');
  </script>`;
}

/** Opens such a page in a new browser, whose command starts with `prefix`. */
export async function runLogging<T>(
  { folder }: Rig,
  url: string,
  prefix: string[] = [],
  onPlaying?: () => void,
): Promise<T> {
  const profile = `--user-data-dir=${mkdtempSync(join(folder, 'profile-'))}`;
  const [program, ...args] = [...prefix, findChromium(), ...FLAGS, ...CHROMIUM_FLAGS, MAY_AUTOPLAY, profile, url];
  const browser = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'], timeout: PATIENCE });
  const exited = once(browser, 'exit');
  try {
    for await (const line of createInterface(browser.stderr)) {
      if (line.includes('<playing>')) onPlaying?.();
      const result = /<result>(.*)<\/result>/.exec(line);
      if (result) return JSON.parse(result[1]) as T;
    }
    throw new Error(`The browser gave no result for ${url}.`);
  } finally {
    browser.stderr.resume();
    browser.kill();
    await exited;
  }
}

export function runUndriven<T>(rig: Rig, call: string): Promise<T> {
  return runLogging(rig, rig.server.add(undrivenPage(call), 'type=text/html').url);
}

export function playUndriven(rig: Rig, url: string): Promise<Playback> {
  return runUndriven(rig, `mount(${JSON.stringify(url)}).then(page.play)`);
}
