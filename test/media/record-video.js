// Records what Chromium's <video> does in each script, into video-traces.json. Run it on a machine that is idle.
import { executeServerCommand } from '@web/test-runner-commands';
import { assert } from 'chai';
import * as mkv from '../support/files/matroska.js';
import { clipsOf, SCRIPTS, trace } from './video-scripts.js';

const packets = await executeServerCommand('vp8', { width: 320, height: 64, count: 30 });
const urls = clipsOf(packets.map((bytes) => Uint8Array.from(bytes))).map((frames) => {
  const entry = mkv.videoEntry(frames, 320, 64, { codec: 'V_VP8', rate: 30 });
  const webm = mkv.matroska([entry], { docType: 'webm', duration: (1000 * frames.length) / 30 });
  return URL.createObjectURL(new Blob([webm]));
});
// A <video> works on other threads, and does not tell when it is done.
const settle = () => new Promise((resolve) => setTimeout(resolve, 200));

it('records <video>', async () => {
  const traces = {};
  for (const [name, script] of Object.entries(SCRIPTS)) {
    traces[name] = await trace('video', urls, script, settle);
    assert.equal(await trace('video', urls, script, settle), traces[name], `Two recordings of "${name}" agree`);
  }
  await executeServerCommand('save-traces', { browser: /Chrome\/\d+/.exec(navigator.userAgent)[0], traces });
});
