// Finds the browsers that the tests and the benchmark run in, and installs them where it can.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser } from 'playwright';

/** WebGL2 runs in software, so that every machine draws the same pixels. */
export const CHROMIUM_FLAGS: readonly string[] = [
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--force-color-profile=srgb',
];
export const MAY_AUTOPLAY: string = '--autoplay-policy=no-user-gesture-required';

const canInstallPackages: boolean = process.getuid?.() === 0 && existsSync('/etc/debian_version');

function locate(setting: string, names: string[]): string | undefined {
  const chosen = process.env[setting];
  if (chosen && !existsSync(chosen)) throw new Error(`${setting} names ${chosen}, which does not exist.`);
  const folders = (process.env.PATH ?? '').split(delimiter);
  return chosen || names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

function run(command: string, timeout?: number): boolean {
  console.log(`> ${command}`);
  return (
    spawnSync(command, {
      shell: true,
      stdio: 'inherit',
      timeout,
      env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
    }).status === 0
  );
}

function installPackages(names: string): boolean {
  return canInstallPackages && run(`apt-get update -qq && apt-get install -y -qq --no-install-recommends ${names}`);
}

export function findChromium(): string {
  const find = (): string | undefined =>
    locate('CHROME_PATH', ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable']) ??
    [chromium.executablePath()].find(existsSync);
  if (!find() && !run(`npx playwright install --no-shell ${canInstallPackages ? '--with-deps ' : ''}chromium`, 600_000))
    installPackages('chromium');
  const path = find();
  if (path) return path;
  throw new Error(
    'Chromium was not found. Run `npx playwright install chromium` or `sudo apt-get install chromium`, or set CHROME_PATH.',
  );
}

/** Without a GPU, Firefox has WebGL only on an X display with Mesa. Undefined if it cannot be had. */
export function findFirefox(): { path: string; xvfb?: string } | undefined {
  const find = (): string | undefined => locate('FIREFOX_PATH', ['firefox-esr', 'firefox']);
  const xvfb = (): string | undefined => locate('XVFB_RUN_PATH', ['xvfb-run']);
  const packages = 'firefox-esr xvfb xauth libgl1-mesa-dri libegl1 libgl1 libpci3';
  if (canInstallPackages && spawnSync(`dpkg -s ${packages}`, { shell: true }).status !== 0) installPackages(packages);
  const path = find();
  return path ? { path, xvfb: xvfb() } : undefined;
}

export function launchChromium(...flags: string[]): Promise<Browser> {
  return chromium.launch({ executablePath: findChromium(), args: [...CHROMIUM_FLAGS, ...flags] });
}
