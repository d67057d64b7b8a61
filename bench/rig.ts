// The browser, the server and the report that all measures share.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Browser, Page, Worker } from 'playwright';
import { build } from 'vite';
import { launchChromium, MAY_AUTOPLAY } from '../scripts/browsers.js';
import { median } from '../src/viewer/benchmark/throughput.js';
import { rawStream } from '../test/support/files/encoder.js';
import { startServer } from '../test/support/server.js';
import type { Clip } from './clips.js';
import type * as pageFunctions from './page.js';

type Functions = typeof pageFunctions;

export const ROUNDS: number = 9;

export class Tab {
  constructor(readonly page: Page) {}

  call<Name extends keyof Functions>(
    name: Name,
    ...args: Parameters<Functions[Name]>
  ): Promise<Awaited<ReturnType<Functions[Name]>>> {
    return this.page.evaluate(
      `import('/build/bench/page.js').then((page) => page.${name}(${args.map((value) => JSON.stringify(value) ?? 'undefined').join()}))`,
    );
  }

  /** Waits a few seconds for it to start. */
  async worker(name: string): Promise<Worker> {
    for (let tries = 0; tries < 50; tries++) {
      for (const worker of this.page.workers()) if ((await worker.evaluate('name')) === name) return worker;
      await this.page.waitForTimeout(100);
    }
    throw new Error(`The page has no worker ${name}.`);
  }
}

export class Rig {
  readonly folder: string = mkdtempSync(join(tmpdir(), 'apv-bench-'));

  static async start(): Promise<Rig> {
    const rolldownOptions = { external: ['apv-player'], output: { paths: { 'apv-player': '/dist/apv-player.js' } } };
    await build({
      configFile: false,
      logLevel: 'warn',
      publicDir: false,
      build: {
        outDir: 'build/bench',
        lib: { entry: 'bench/page.ts', formats: ['es'], fileName: 'page' },
        rolldownOptions,
      },
    });
    return new Rig(await launchChromium(MAY_AUTOPLAY), await startServer());
  }

  private constructor(
    readonly browser: Browser,
    readonly server: Awaited<ReturnType<typeof startServer>>,
  ) {}

  serve(clip: Clip, repeat: number = 1): string {
    return this.server.add(rawStream(clip.frames), `repeat=${repeat}`).url;
  }

  /** A raw file of so many frames. */
  write(clip: Clip, frames: number): string {
    const path = join(this.folder, `${clip.width}-${frames}.apv`);
    writeFileSync(path, '');
    for (let i = 0; i < frames; i++)
      writeFileSync(path, rawStream([clip.frames[i % clip.frames.length]]), { flag: 'a' });
    return path;
  }

  /** Runs `work` in a fresh page, whose file input holds `file`. */
  async inTab<T>(work: (tab: Tab) => Promise<T>, file?: string | string[]): Promise<T> {
    const page = await this.browser.newPage({ viewport: { width: 1024, height: 480 } });
    try {
      await page.goto(this.server.origin);
      await page.setContent('<input type="file" multiple hidden>');
      if (file) await page.setInputFiles('input', file);
      return await work(new Tab(page));
    } finally {
      await page.close();
    }
  }

  async close(): Promise<void> {
    await this.browser.close();
    this.server.close();
    rmSync(this.folder, { recursive: true });
  }
}

/** Runs the two in turn, after a round to warm up. Gives each one's median, and the median of the rounds' ratios. */
export async function alternate(
  first: () => Promise<number> | number,
  second: () => Promise<number> | number,
  rounds: number = ROUNDS,
): Promise<[number, number, number]> {
  const pairs: number[][] = [];
  for (let round = 0; round <= rounds; round++) pairs.push([await first(), await second()]);
  pairs.shift();
  return [median(pairs.map(([a]) => a)), median(pairs.map(([, b]) => b)), median(pairs.map(([a, b]) => a / b))];
}

export function report(
  measure: string,
  value: number,
  goal: ['at least' | 'at most', number] | undefined,
  detail: string,
): void {
  const met = goal && (goal[0] === 'at least' ? value >= goal[1] : value <= goal[1]);
  const verdict = goal ? `${goal[0]} ${goal[1]}: ${met ? 'met' : 'MISSED'}` : '';
  console.log(`${measure.padEnd(58)} ${value.toFixed(3).padStart(7)}  ${verdict.padEnd(22)} ${detail}`);
}

export const ms = (milliseconds: number): string => `${milliseconds.toFixed(2)} ms`;
export const mib = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(1)} MiB`;
