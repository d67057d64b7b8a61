// The package as its users install it.
import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after } from 'node:test';
import { promisify } from 'node:util';
import { ROOT } from './server.js';

export const scratch = mkdtempSync(join(tmpdir(), 'apv-package-'));
after(() => rmSync(scratch, { recursive: true }));

// What npm tells its own scripts must not steer the npm that a user would run.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|command|config_(local_prefix|ignore_scripts))|^NODE_TEST/.test(name),
  ),
);

export async function run(cwd, command, ...args) {
  const running = promisify(execFile)(command, args, { cwd, env, timeout: 900000 });
  const { stdout } = await running.catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  });
  return stdout.trim();
}

/** Returns the tarball's path. A copy without scripts is packed, since packing would build dist/ again under the other tests. */
export async function pack() {
  const source = join(scratch, 'source');
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json')));
  for (const name of [...manifest.files, 'README.md', 'LICENSE'])
    cpSync(join(ROOT, name), join(source, name), { recursive: true });
  writeFileSync(join(source, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  return join(source, (await run(source, 'npm', 'pack', '--silent')).split('\n').at(-1));
}
