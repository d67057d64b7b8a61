// Runs the tests in Node, then the element's tests in the browser, then those that drive whole pages.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findChromium } from './browsers.js';

process.env.CHROME_PATH = findChromium();

const files: string[] = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.js'))
  .map((name) => join('test', name));
const usesBrowser = (path: string): boolean =>
  /\/(pages|inspector)\.js'|\/browsers\.ts'/.test(readFileSync(path, 'utf8'));
const nodeTest: string[] = ['--import', 'tsx', '--test', '--test-reporter=spec'];

const runs: string[][] = [
  [...nodeTest, '--test-concurrency=2', ...files.filter((path) => !usesBrowser(path))],
  ['--import', 'tsx', 'node_modules/@web/test-runner/dist/bin.js', '--static-logging'],
  [...nodeTest, '--test-concurrency=1', ...files.filter(usesBrowser)],
];
const failed: string[][] = runs.filter((args) => spawnSync(process.execPath, args, { stdio: 'inherit' }).status !== 0);
console.log(
  failed.length > 0
    ? `${failed.length} of the ${runs.length} test runs failed.`
    : `All ${runs.length} test runs passed.`,
);
process.exitCode = Number(failed.length > 0);
