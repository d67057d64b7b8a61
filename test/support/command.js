// The built command, in a folder of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { after } from 'node:test';
import { ROOT } from './server.js';

const scratch = mkdtempSync(join(tmpdir(), 'apv-command-'));
/** The command keeps its notes below the home folder, so the tests give it one of their own. */
export const home = join(scratch, 'home');
const env = { ...process.env, HOME: home, XDG_DATA_HOME: join(home, 'data'), LOCALAPPDATA: home };
const children = [];
after(() => {
  for (const child of children) child.kill();
  rmSync(scratch, { recursive: true });
});

export function folderWith(files) {
  const folder = mkdtempSync(join(scratch, 'card-'));
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  return folder;
}

export function start(cwd, ...args) {
  const child = spawn(process.execPath, [`${ROOT}dist/cli/main.js`, ...args], { cwd, env });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  children.push(child);
  return { child, output, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

export const run = (cwd, ...args) => start(cwd, ...args).ended;
