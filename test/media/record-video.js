// Records what Chromium's <video> does in each script, into video-traces.json. Run it on a machine that is idle.
import { executeServerCommand } from '@web/test-runner-commands';
import { assert } from 'chai';
import * as mkv from '../support/matroska.js';
import { SCRIPTS, trace } from './video-scripts.js';

const packets = await executeServerCommand('vp8', { width: 320, height: 64, count: 30 });
const frames = packets.map((bytes) => Uint8Array.from(bytes));
const webm = mkv.matroska([mkv.videoEntry(frames, 320, 64, { codec: 'V_VP8', rate: 30 })], {
  docType: 'webm',
  duration: 1000,
});
const url = URL.createObjectURL(new Blob([webm]));
// A <video> works on other threads, and does not tell when it is done.
const settle = () => new Promise((resolve) => setTimeout(resolve, 200));

it('records <video>', async () => {
  const traces = {};
  for (const [name, script] of Object.entries(SCRIPTS)) {
    traces[name] = await trace('video', url, script, settle);
    assert.equal(await trace('video', url, script, settle), traces[name], `Two recordings of "${name}" agree`);
  }
  await executeServerCommand('save-traces', { browser: /Chrome\/\d+/.exec(navigator.userAgent)[0], traces });
});
