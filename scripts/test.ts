// Runs the tests in Node, then the element's tests in the browser, then those that drive whole pages.
// Paths as arguments choose files or folders, and --node leaves out all that needs a browser.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join, normalize } from 'node:path';
import { parseArgs } from 'node:util';
import { findChromium } from './browsers.js';

const { values, positionals } = parseArgs({ options: { node: { type: 'boolean' } }, allowPositionals: true });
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
const runs = (values.node ? ['node'] : Object.keys(runners))
  .map((kind) => ({ kind, paths: files.filter((path) => kindOf(path) === kind) }))
  .filter(({ paths }) => paths.length > 0);
if (runs.some(({ kind }) => kind !== 'node')) process.env.CHROME_PATH = findChromium();

const failed = runs.filter(
  ({ kind, paths }) =>
    spawnSync(process.execPath, ['--import', 'tsx', ...runners[kind], ...paths], { stdio: 'inherit' }).status !== 0,
);
console.log(
  failed.length > 0
    ? `${failed.length} of the ${runs.length} test runs failed.`
    : `All ${runs.length} test runs passed.`,
);
process.exitCode = Number(failed.length > 0);
