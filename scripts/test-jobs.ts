// Sorts the test files into jobs, each of which is one process. A file's first line may say how it must be run.
import { readFileSync } from 'node:fs';
import type { Engine } from './browsers.js';

export interface Job {
  name: string;
  /** For Node. */
  args: string[];
  env?: Record<string, string>;
  needsBrowser?: boolean;
  /** It drives a browser, the simulation or FFmpeg. */
  isLong?: boolean;
  /** It listens to a real audio device, so nothing else runs beside it. */
  alone?: boolean;
}

const says = (path: string, words: string): boolean => readFileSync(path, 'utf8').split('\n')[0].includes(words);
export const isInstallTest = (path: string): boolean => says(path, 'Installs the package');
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

/** Chromium runs all of the element's tests, split among `shards` browsers. The others run those that ask for it. */
export function elementJobs(paths: string[], engine: Engine | 'chromium', shards: number): Job[] {
  const chosen = paths.filter((path) => engine === 'chromium' || says(path, 'In every engine'));
  const strict = chosen.filter((path) => says(path, 'with its autoplay policy'));
  const realTime = chosen.filter((path) => says(path, 'in real time'));
  const withVideo = chosen.filter((path) => engine === 'chromium' && says(path, 'with GPU compositing'));
  const rest = chosen.filter((path) => ![...strict, ...realTime, ...withVideo].includes(path));
  const job = (name: string, files: string[], env?: Job['env'], alone?: boolean): Job[] => {
    const args = [
      ...NODE_FLAGS,
      ...TYPESCRIPT,
      'node_modules/@web/test-runner/dist/bin.js',
      '--static-logging',
      ...files,
    ];
    return files.length > 0 ? [{ name, args, env: { APV_ENGINE: engine, ...env }, needsBrowser: true, alone }] : [];
  };
  const shard = (number: number): string[] => rest.filter((_, i) => i % shards === number);
  return [
    ...Array.from({ length: shards }, (_, i) => job(`${engine}, part ${i + 1}`, shard(i))).flat(),
    ...job(`${engine}, with GPU compositing`, withVideo, { APV_GPU_COMPOSITING: '1' }),
    ...job(`${engine}, with its autoplay policy`, strict, { APV_NEEDS_GESTURE: '1' }),
    ...job(`${engine}, in real time`, realTime, {}, true),
  ];
}
