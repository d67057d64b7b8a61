// Sorts the test files into jobs, each of which is one process. The words between the dots of a file's name
// say how it must be run.
import { readFileSync } from 'node:fs';
import type { Engine } from './browsers.js';

export interface Job {
  name: string;
  /** The arguments for Node. */
  args: string[];
  env?: Record<string, string>;
  needsBrowser?: boolean;
  /** The job drives a browser, the simulation or FFmpeg. */
  isLong?: boolean;
  /** The job listens to a real audio device, so nothing else runs beside it. */
  alone?: boolean;
}

type Group = 'slow' | 'engines' | 'gpu' | 'autoplay' | 'realtime';

export const isIn = (path: string, group: Group): boolean => path.includes(`.${group}.`);
export const isElementTest = (path: string): boolean => path.endsWith('.browser.js');

/** The jobs fill the cores already, and a larger young generation saves them a fifth of their time. */
const NODE_FLAGS: readonly string[] = ['--single-threaded-gc', '--max-semi-space-size=64'];
const TYPESCRIPT: readonly string[] = ['--import', 'tsx'];

export function nodeJob(path: string): Job {
  const source = readFileSync(path, 'utf8');
  const needsBrowser = /\/(pages|inspector)\.js'|\/browsers\.ts'/.test(source);
  const isLong = needsBrowser || /\/(simulation|ffmpeg)\.js'/.test(source);
  const loader = needsBrowser || source.includes(".ts'") ? TYPESCRIPT : [];
  // With this configuration the viewer's sources import the built package, as they do in the site.
  const env = { TSX_TSCONFIG_PATH: 'test/tsconfig.json' };
  return { name: path, args: [...NODE_FLAGS, ...loader, '--test-reporter=spec', path], env, needsBrowser, isLong };
}

/** Gives the test runner's jobs for one browser. Each runs up to `concurrency` files at a time, in tabs of one process. */
export function elementJobs(paths: string[], engine: Engine | 'chromium', concurrency: number): Job[] {
  const groupOf = (path: string): Group | undefined =>
    (['realtime', 'autoplay', ...(engine === 'chromium' ? ['gpu'] : [])] as Group[]).find((group) => isIn(path, group));
  return [...new Set(paths.map(groupOf))].map((group) => ({
    name: group ? `${engine}, ${group}` : engine,
    args: [
      ...NODE_FLAGS,
      ...TYPESCRIPT,
      'node_modules/@web/test-runner/dist/bin.js',
      '--static-logging',
      `--concurrency=${group ? 1 : concurrency}`,
      ...paths.filter((path) => groupOf(path) === group),
    ],
    env: { APV_ENGINE: engine, APV_GROUP: group ?? '' },
    needsBrowser: true,
    alone: group === 'realtime',
  }));
}
