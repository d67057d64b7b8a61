// Runs the tests in Node, then the element's tests in each browser, then those that drive whole pages.
// Paths as arguments choose files or folders, --node leaves out all that needs a browser, and --engines picks
// among the browsers.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join, normalize } from 'node:path';
import { parseArgs } from 'node:util';
import { type Engine, findChromium, findEngine } from './browsers.js';

const { values, positionals } = parseArgs({
  options: { node: { type: 'boolean' }, engines: { type: 'string', default: 'chromium,webkit,firefox' } },
  allowPositionals: true,
});
const files: string[] = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((name) => join('test', name))
  .filter((path) => /\.(test|browser)\.js$/.test(path))
  .filter((path) => positionals.length === 0 || positionals.some((chosen) => path.startsWith(normalize(chosen))));
if (files.length === 0) throw new Error(`There is no test in ${positionals.join(', ')}.`);

function kindOf(path: string): 'node' | 'element' | 'page' {
  if (path.endsWith('.browser.js')) return 'element';
  return /\/(pages|inspector)\.js'|\/browsers\.ts'/.test(readFileSync(path, 'utf8')) ? 'page' : 'node';
}

const nodeTest: string[] = ['--test', '--test-reporter=spec'];
const runners: Record<string, string[]> = {
  node: [...nodeTest, '--test-concurrency=2'],
  element: ['node_modules/@web/test-runner/dist/bin.js', '--static-logging'],
  page: [...nodeTest, '--test-concurrency=1'],
};
interface Run {
  name: string;
  args: string[];
  env?: Record<string, string>;
}

const ofKind = (kind: string): string[] => files.filter((path) => kindOf(path) === kind);
const run = (kind: string, name: string, paths: string[], env?: Run['env']): Run[] =>
  paths.length > 0 ? [{ name, args: [...runners[kind], ...paths], env }] : [];
const skipped: string[] = [];

/** Chromium runs all of the element's tests. A file says in its first line if it is for the others too. */
function elementRuns(engine: string): Run[] {
  const says = (path: string, words: string): boolean => readFileSync(path, 'utf8').split('\n')[0].includes(words);
  const paths = ofKind('element').filter((path) => engine === 'chromium' || says(path, 'In every engine'));
  if (paths.length > 0 && engine !== 'chromium' && !findEngine(engine as Engine)) {
    skipped.push(engine);
    return [];
  }
  const strict = paths.filter((path) => says(path, 'with its autoplay policy'));
  return [
    ...run(
      'element',
      engine,
      paths.filter((path) => !strict.includes(path)),
      { APV_ENGINE: engine },
    ),
    ...run('element', `${engine} with its autoplay policy`, strict, { APV_ENGINE: engine, APV_NEEDS_GESTURE: '1' }),
  ];
}

const engines: string[] = values.node ? [] : values.engines.split(',');
const inBrowsers: Run[] = [
  ...engines.flatMap(elementRuns),
  ...(engines.includes('chromium') ? run('page', 'pages', ofKind('page')) : []),
];
if (inBrowsers.length > 0) process.env.CHROME_PATH = findChromium();
const runs: Run[] = [...run('node', 'Node', ofKind('node')), ...inBrowsers];

const failed: Run[] = runs.filter(
  ({ args, env }) =>
    spawnSync(process.execPath, ['--import', 'tsx', ...args], { stdio: 'inherit', env: { ...process.env, ...env } })
      .status !== 0,
);
console.log(
  failed.length > 0
    ? `${failed.length} of the ${runs.length} test runs failed: ${failed.map(({ name }) => name).join(', ')}.`
    : `All ${runs.length} test runs passed.`,
);
if (skipped.length > 0)
  console.log(`Skipped, as they are not installed: ${skipped.join(', ')}. See docs/architecture.md.`);
process.exitCode = Number(failed.length > 0 || (skipped.length > 0 && !!process.env.APV_ALL_ENGINES));
