import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { findFirefox } from '../../scripts/browsers.ts';
import { text } from '../support/bytes.js';
import { counterMp4 } from '../support/clips.js';
import { startServer } from '../support/server.js';

const firefox = findFirefox();
/** Software WebGL is allowed, and nothing is fetched from Mozilla. */
const PREFERENCES = {
  'webgl.force-enabled': true,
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

test(
  'a clip plays in Firefox',
  { skip: !firefox && !process.env.CI && 'Firefox was not found: install firefox-esr and xvfb, or set FIREFOX_PATH' },
  async () => {
    const server = await startServer();
    const page = `<!doctype html><apv-player src="${server.add(counterMp4(22)).url}" controls autoplay muted></apv-player>
    <script type="module">
      const report = (result) => fetch('/clip/result', { method: 'PUT', body: JSON.stringify(result) });
      onerror = report;
      await import('/dist/apv-player.js');
      const player = document.querySelector('apv-player');
      player.onerror = () => report(player.error.message);
      player.onended = () => {
        const context = new OffscreenCanvas(320, 64).getContext('2d');
        context.drawImage(player.shadowRoot.querySelector('[part=picture]'), 0, 0, 320, 64);
        const bits = Array.from({ length: 10 }, (_, cell) => Number(context.getImageData(16 + 32 * cell, 16, 1, 1).data[1] > 128));
        report([player.currentFrame, parseInt(bits.join(''), 2)]);
      };
    </script>`;
    const profile = mkdtempSync(join(tmpdir(), 'apv-firefox-'));
    writeFileSync(
      join(profile, 'user.js'),
      Object.entries(PREFERENCES)
        .map((pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});`)
        .join('\n'),
    );
    const args = ['--no-remote', '--profile', profile, server.add(text(page), 'type=text/html').url];
    const options = { detached: true, stdio: 'ignore', env: { ...process.env, HOME: profile } };
    const child = firefox.xvfb
      ? spawn(firefox.xvfb, ['-a', firefox.path, ...args], options)
      : spawn(firefox.path, ['--headless', ...args], options);
    const exited = once(child, 'exit');
    try {
      for (let waited = 0; waited < 1200 && !server.clips.has('result'); waited++) await sleep(100);
      assert.deepEqual(JSON.parse(server.clips.get('result')?.bytes ?? '"no answer"'), [21, 21]);
    } finally {
      process.kill(-child.pid);
      await exited;
      server.close();
      await sleep(1000);
      rmSync(profile, { recursive: true, maxRetries: 5 });
    }
  },
);
