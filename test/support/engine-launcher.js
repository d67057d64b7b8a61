// Runs the element's tests in WebKitGTK or Firefox, with real clicks and the real screen.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { encode } from 'fast-png';
import { SCREEN, startDesktop } from './desktop.js';

/** Software WebGL is allowed, and nothing is fetched from Mozilla. */
const FIREFOX_PREFERENCES = {
  'webgl.force-enabled': true,
  // These fix the output latency. Asking PulseAudio for it deadlocks Firefox now and then; see docs/embedding.md.
  'privacy.fingerprintingProtection': true,
  'privacy.fingerprintingProtection.overrides': '-AllTargets,+AudioContext',
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.dns.disabled': true,
  'datareporting.policy.dataSubmissionEnabled': false,
  'browser.aboutwelcome.enabled': false,
  'browser.preonboarding.enabled': false,
  'termsofuse.bypassNotification': true,
  'browser.shell.checkDefaultBrowser': false,
  'browser.startup.homepage_override.mstone': 'ignore',
};

const ARGUMENTS = {
  webkit: (home, mayAutoplay) => [
    `--geometry=${SCREEN.width}x${SCREEN.height}`,
    ...(mayAutoplay ? ['--autoplay-policy=allow'] : []),
  ],
  firefox(home, mayAutoplay) {
    const profile = mkdtempSync(join(home, 'profile-'));
    const preferences = Object.entries({ ...FIREFOX_PREFERENCES, ...(mayAutoplay && { 'media.autoplay.default': 0 }) });
    writeFileSync(
      join(profile, 'user.js'),
      preferences.map((pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});`).join('\n'),
    );
    return ['--no-remote', '--profile', profile, '--width', String(SCREEN.width), '--height', String(SCREEN.height)];
  },
};

/** A launcher for Web Test Runner. `getPage` has the little of Playwright's page that the commands use. */
export function engineLauncher(engine, path, mayAutoplay) {
  const sessions = new Map();
  let desktop;
  return {
    name: { webkit: 'WebKit', firefox: 'Firefox' }[engine],
    type: 'desktop',
    concurrency: 1,
    initialize: async () => void (desktop = await startDesktop()),
    stop: () => desktop?.close(),
    async startSession(id, url) {
      const child = desktop.run(
        path,
        [...ARGUMENTS[engine](desktop.home, mayAutoplay), url],
        ['ignore', 'ignore', 'pipe'],
      );
      child.stderr.on('data', (line) => /CRASHED/.test(line) && console.error(`The page has crashed in ${engine}.`));
      sessions.set(id, { child, url });
    },
    async stopSession(id) {
      await sessions.get(id)?.child.stop();
      sessions.delete(id);
      return {};
    },
    isActive: (id) => sessions.has(id),
    getBrowserUrl: (id) => sessions.get(id)?.url,
    getPage: () => ({
      movePointer: (x, y) => desktop.xdotool('mousemove', x, y),
      mouse: { click: (x, y) => desktop.xdotool('mousemove', Math.round(x), Math.round(y), 'click', 1) },
      /** The screen follows the page by some paints, so it waits until nothing changes. */
      async screenshot({ clip }) {
        const area = Object.fromEntries(Object.entries(clip).map(([name, value]) => [name, Math.round(value)]));
        let data;
        for (let tries = 0, same = 0; tries < 30 && same < 2; tries++) {
          const before = data;
          data = await sleep(70).then(() => desktop.pixels(area));
          same = before?.equals(data) ? same + 1 : 0;
        }
        return Buffer.from(encode({ width: area.width, height: area.height, data, channels: 3 }));
      },
    }),
  };
}
