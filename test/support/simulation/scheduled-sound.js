// What a player in the browser schedules for its speakers. Importing this replaces the audio device with a fake one.
import { until } from '../browser.js';
import { device, findBeeps, installFakeAudio, resetDevice } from './fake-audio.js';

/** In seconds. A player schedules a little more than this ahead of the device. */
const SCHEDULED = 1.4;

installFakeAudio();
resetDevice({ speed: 0 });

/**
 * The sound that follows the player's time. The page's clock and the device's stand still meanwhile, so the result does
 * not depend on how fast the machine is. The clip must be a Blob, as reading ahead from a URL needs a running clock.
 */
export async function soundOf(player) {
  const seconds = Math.min(SCHEDULED, (player.duration - player.currentTime) / player.playbackRate);
  for (const { sources } of device.contexts) sources.length = 0;
  const find = () => device.contexts.find(({ sources }) => sources.at(-1)?.to - sources[0]?.origin >= seconds - 0.001);
  const now = performance.now();
  performance.now = () => now;
  try {
    await player.play();
    await until(find);
    const context = find();
    const [{ origin }] = context.sources;
    for (const source of context.sources) source.from = source.origin;
    const [left, right] = [0, 1].map((side) => context.render(side, origin, origin + seconds));
    return { left, right, rate: context.sampleRate };
  } finally {
    player.pause();
    delete performance.now;
  }
}

/** The first beep after this time, with its `time` in the clip. */
export async function beepAfter(player, time) {
  const seeked = new Promise((resolve) => player.addEventListener('seeked', resolve, { once: true }));
  player.currentTime = time;
  await seeked;
  const { left, rate } = await soundOf(player);
  const [beep] = findBeeps(left, rate);
  return { ...beep, time: time + beep.start * player.playbackRate };
}

export const blobOf = async (url) => (await fetch(url)).blob();
