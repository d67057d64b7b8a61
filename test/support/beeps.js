// Finds the beeps in what the page sends to its speakers.
import { engine, until, watchFrames } from './browser.js';
import { tapping } from './speakers.js';

const LISTENER = `
  process([[samples = []]]) {
    samples.forEach((sample, i) => {
      const at = (currentFrame + i) / sampleRate;
      if (this.beep && this.last < 0 && sample >= 0) this.beep.crossings.push(at);
      this.last = sample;
      if (Math.abs(sample) < 0.05) return;
      this.beep ??= { start: at, level: 0, crossings: [] };
      Object.assign(this.beep, { end: at, level: Math.max(this.beep.level, Math.abs(sample)) });
    });
    if (this.beep && currentTime - this.beep.end > 0.02) this.beep = this.port.postMessage(this.beep);
    return true;
  }`;

/**
 * Runs `work(beeps)`. Each beep that is heard is added, with its level, pitch and length, and with `pictureTime`:
 * where in the clip the picture was when the beep left the speakers. Only Chromium's timestamp tells when that is.
 */
export async function listening(player, work, { byTimestamp = engine === 'chromium' } = {}) {
  const beeps = [];
  const frames = watchFrames(player, (frame) => (frame.rate = player.playbackRate));
  const hear = async (context, { start, end, level, crossings }) => {
    const { contextTime, performanceTime } = byTimestamp
      ? context.getOutputTimestamp()
      : { contextTime: context.currentTime - context.outputLatency, performanceTime: performance.now() };
    const heardAt = performanceTime + (start - contextTime) * 1000;
    await until(() => frames.at(-1)?.now > heardAt + 100 || player.paused);
    // A frame is shown at the first paint after its time, so the earliest of those around tells the picture's clock.
    const near = frames.filter(({ now }) => now > heardAt && now < heardAt + 250);
    const pictureTime = Math.max(
      ...near.map(({ now, mediaTime, rate }) => mediaTime + ((heardAt - now) / 1000) * rate),
    );
    const inside = crossings.filter((at) => at < end);
    beeps.push({ pictureTime, level, length: end - start, pitch: (inside.length - 1) / (inside.at(-1) - inside[0]) });
  };
  await tapping(LISTENER, hear, () => work(beeps));
  return beeps;
}
