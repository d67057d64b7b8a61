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
import { counterMp4, LARGE, largeFrames } from '../support/clips.js';
import { mp4, videoTrack } from '../support/mp4.js';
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

const skip = !firefox && !process.env.CI && 'Firefox was not found: install firefox-esr and xvfb, or set FIREFOX_PATH';

/** Autoplays the clip, and resolves with what `script` reports. */
async function inFirefox(clip, attributes, script) {
  const server = await startServer();
  const page = `<!doctype html><apv-player src="${server.add(clip).url}" ${attributes} controls autoplay muted></apv-player>
    <script type="module">
      const report = (result) => fetch('/clip/result', { method: 'PUT', body: JSON.stringify(result) });
      onerror = report;
      await import('/dist/apv-player.js');
      const player = document.querySelector('apv-player');
      player.onerror = () => report(player.error.message);
      const picture = () => player.shadowRoot.querySelector('[part=picture]');
      const counter = () => {
        const context = new OffscreenCanvas(320, 64).getContext('2d');
        context.drawImage(picture(), 0, 0, 320, (320 * player.videoHeight) / player.videoWidth);
        const bits = Array.from({ length: 10 }, (_, cell) => Number(context.getImageData(16 + 32 * cell, 16, 1, 1).data[1] > 128));
        return parseInt(bits.join(''), 2);
      };
      ${script}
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
    return JSON.parse(server.clips.get('result')?.bytes ?? '"no answer"');
  } finally {
    process.kill(-child.pid);
    await exited;
    server.close();
    await sleep(1000);
    rmSync(profile, { recursive: true, maxRetries: 5 });
  }
}

test('a clip plays in Firefox', { skip }, async () => {
  const script = 'player.onended = () => report([player.currentFrame, counter()]);';
  assert.deepEqual(await inFirefox(counterMp4(22), '', script), [21, 21]);
});

test('a large clip plays in a worker in Firefox', { skip }, async () => {
  // Only a canvas that was handed to a worker refuses a context. One frame in the clip's middle lasts two seconds.
  const script = `const handedOver = () => { try { picture().getContext('webgl2'); return false; } catch { return true; } };
    player.ontimeupdate = () => {
      if (player.currentTime > 2 && player.currentFrame === 20 && handedOver()) report([counter()]);
    };`;
  const durations = Array(30).fill(1000).with(20, 60000);
  const clip = mp4([videoTrack(largeFrames(30), LARGE.width, LARGE.height, { durations })]);
  assert.deepEqual(await inFirefox(clip, 'width="320" loop', script), [20]);
});
