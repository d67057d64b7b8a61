// Runs the tests on all cores, and prints the slowest files. Paths as arguments choose files or folders.
//   --node       leaves out all that needs a browser
//   --compat     runs the slow tests, and those for Firefox and WebKit, in place of the rest
//   --engines    picks among the browsers
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, normalize } from 'node:path';
import { parseArgs } from 'node:util';
import { bundleEngine } from './bundle-engine.js';
import { type Engine, findChromium, findEngine, findHeadlessShell } from './browsers.js';
import { elementJobs, isElementTest, isIn, type Job, nodeJob } from './test-jobs.js';

const SLOWEST_SHOWN: number = 12;

const { values, positionals } = parseArgs({
  options: { node: { type: 'boolean' }, compat: { type: 'boolean' }, engines: { type: 'string' } },
  allowPositionals: true,
});
const files: string[] = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((name) => join('test', name))
  .filter((path) => /\.(test|browser)\.js$/.test(path))
  .filter((path) => positionals.length === 0 || positionals.some((chosen) => path.startsWith(normalize(chosen))))
  .sort();

const cores: number = availableParallelism();
/** A file that is named on the command line runs whichever command it belongs to. */
const isChosen = (path: string): boolean =>
  isIn(path, 'slow') === !!values.compat || (positionals.length > 0 && !values.compat);
const runsIn = (engine: string, path: string): boolean =>
  isElementTest(path) && (engine === 'chromium' ? isChosen(path) : isIn(path, 'engines'));
const engines: string[] = values.node
  ? []
  : (values.engines ?? (values.compat ? 'chromium,firefox,webkit' : 'chromium')).split(',');
const missing: string[] = engines.filter((engine) => engine !== 'chromium' && !findEngine(engine as Engine));
const inNode: Job[] = files
  .filter((path) => !isElementTest(path) && isChosen(path))
  .map(nodeJob)
  .filter(({ needsBrowser }) => !(values.node && needsBrowser));
// The long jobs come first, so that the short ones fill the gaps at the end.
const jobs: Job[] = [
  ...engines
    .filter((engine) => !missing.includes(engine))
    .flatMap((engine) =>
      elementJobs(
        files.filter((path) => runsIn(engine, path)),
        engine as Engine,
        engine === 'chromium' && !values.compat && positionals.length === 0 ? cores : 1,
      ),
    ),
  ...inNode.filter(({ isLong }) => isLong),
  ...inNode.filter(({ isLong }) => !isLong),
];
if (jobs.length === 0) throw new Error(`There is no such test in ${positionals.join(', ') || 'test'}.`);
if (jobs.some(({ needsBrowser }) => needsBrowser))
  Object.assign(process.env, { CHROME_PATH: findChromium(), HEADLESS_SHELL_PATH: findHeadlessShell() });
if (inNode.length > 0) await bundleEngine();

const times: { name: string; seconds: number }[] = [];
const failed: string[] = [];

/** Only a job that fails shows its output. */
async function run({ name, args, env }: Job): Promise<void> {
  const start = performance.now();
  const child = spawn(process.execPath, args, { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text: Buffer) => (output += text.toString()));
  const [status] = (await once(child, 'close')) as [number | null];
  const seconds = (performance.now() - start) / 1000;
  times.push({ name, seconds });
  const count = /ℹ pass (\d+)/.exec(output)?.[1] ?? [...output.matchAll(/(\d+) passed/g)].at(-1)?.[1] ?? 0;
  console.log(`${status === 0 ? '✔' : '✖'} ${name}: ${count} passed in ${seconds.toFixed(1)} s`);
  if (status === 0) return;
  failed.push(name);
  console.log(output.replace(/^[^]*✖ failing tests:/, ''));
}

async function runAll(queue: Job[], atOnce: number): Promise<void> {
  const work = async (): Promise<void> => {
    for (let job; (job = queue.shift());) await run(job);
  };
  await Promise.all(Array.from({ length: atOnce }, work));
}

const started: number = performance.now();
// Tests in a browser spend part of their time waiting, so one more job than cores keeps all cores busy.
await runAll(
  jobs.filter(({ alone }) => !alone),
  cores + 1,
);
await runAll(
  jobs.filter(({ alone }) => alone),
  1,
);

console.log('\nThe slowest jobs:');
for (const { name, seconds } of times.sort((a, b) => b.seconds - a.seconds).slice(0, SLOWEST_SHOWN))
  console.log(`${seconds.toFixed(1).padStart(7)} s  ${name}`);
const total: string = `${((performance.now() - started) / 1000).toFixed(0)} s`;
console.log(
  failed.length > 0
    ? `\n${failed.length} of ${jobs.length} jobs failed, in ${total}: ${failed.join('; ')}.`
    : `\nAll ${jobs.length} jobs passed, in ${total}.`,
);
if (missing.length > 0) console.log(`Not installed, and so skipped: ${missing.join(', ')}. See docs/architecture.md.`);
process.exitCode = Number(failed.length > 0 || (missing.length > 0 && !!process.env.APV_ALL_ENGINES));
