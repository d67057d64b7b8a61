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
/** Without a GPU, Chromium's own software compositor costs far less than its GPU one on SwiftShader. */
export const SOFTWARE_COMPOSITING: string = '--disable-gpu-compositing';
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

/** Chromium without its window and menus opens a page in half the time. The whole browser stands in where it is missing. */
export function findHeadlessShell(): string {
  const find = (): string | undefined => locate('HEADLESS_SHELL_PATH', ['chromium-headless-shell']);
  if (!find()) installPackages('chromium-headless-shell');
  return find() ?? findChromium();
}

export type Engine = 'webkit' | 'firefox';

/** Without a GPU or a sound card, they need an X display with Mesa, and a sound server. */
const DESKTOP_PACKAGES: string =
  'xvfb xdotool pulseaudio libgl1-mesa-dri libegl-mesa0 libegl1 libgl1 libgles2 libpci3 fonts-dejavu-core';
const ENGINE_PACKAGES: Readonly<Record<Engine, string>> = {
  firefox: 'firefox-esr gstreamer1.0-libav',
  webkit: `webkit2gtk-driver ${['plugins-base', 'plugins-good', 'plugins-bad', 'gl', 'libav'].map((name) => `gstreamer1.0-${name}`).join(' ')}`,
};

/** The program's path. Undefined if it, or the desktop that it needs, cannot be had. */
export function findEngine(engine: Engine): string | undefined {
  const packages = `${DESKTOP_PACKAGES} ${ENGINE_PACKAGES[engine]}`;
  if (canInstallPackages && spawnSync(`dpkg -s ${packages}`, { shell: true }).status !== 0) installPackages(packages);
  if (!['Xvfb', 'xdotool', 'pulseaudio'].every((name) => locate('', [name]))) return undefined;
  if (engine === 'firefox') return locate('FIREFOX_PATH', ['firefox-esr', 'firefox']);
  const files = spawnSync('dpkg', ['-L', 'libwebkit2gtk-4.1-0'], { encoding: 'utf8' }).stdout ?? '';
  return locate('WEBKIT_PATH', []) ?? /^.*\/MiniBrowser$/m.exec(files)?.[0];
}

export function launchHeadlessShell(...flags: string[]): Promise<Browser> {
  return chromium.launch({
    executablePath: findHeadlessShell(),
    args: [...CHROMIUM_FLAGS, SOFTWARE_COMPOSITING, ...flags],
  });
}

export function launchChromium(...flags: string[]): Promise<Browser> {
  return chromium.launch({ executablePath: findChromium(), args: [...CHROMIUM_FLAGS, ...flags] });
}
