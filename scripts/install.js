// Installs the dependencies unless they are there already. It runs before anything is installed, so it is JavaScript.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

/** @type {string} */
const stamp = 'node_modules/.installed';
/** @type {string} */
const wanted = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== wanted) {
  // node-av's install script downloads an ffmpeg program, which nothing here uses.
  const { status } = spawnSync('npm ci --ignore-scripts --include=dev', { shell: true, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stamp, wanted);
}
