// A PlayerModel with no clip behind it. It logs its commands in `calls`.
import { defaultSettings } from '../../src/playback/settings.ts';
import { PLAIN_LOOK } from '../../src/render/scene.ts';
import { fillIn } from '../../src/ui/fill-in.ts';
import { Store } from '../../src/ui/store.ts';

const COMMANDS = 'play pause seek select setAttribute setViewpoint setPicture toggleFullscreen focus'.split(' ');

export function fakePlayer(playback = {}) {
  const player = Object.assign(new Store({ subclips: [] }), {
    calls: [],
    t: fillIn,
    earlierVolume: 1,
    playback: { paused: true, currentTime: 0, duration: NaN, currentFrame: 0, targetFrame: 0, ...playback },
    picture: { look: PLAIN_LOOK, projection: 'flat', viewpoint: {} },
    settings: defaultSettings(),
    captionTracks: () => [],
    chapterTrack: () => undefined,
    markers: { list: [] },
    presentation: {},
    notices: { shown: [], warnings: [], add() {} },
    hides: () => false,
    thumbnail: async () => undefined,
    getAttribute: () => null,
    changed: () => player.set({ settings: { ...player.settings }, status: { ...player.playback } }),
    configure: (changes) => (Object.assign(player.settings, changes), player.changed()),
  });
  for (const name of COMMANDS) player[name] = (...args) => void player.calls.push([name, ...args]);
  return player;
}

/** Puts a control or a panel in the page, and resolves with a way to find its parts. */
export async function show(tag, properties) {
  const element = Object.assign(document.createElement(tag), properties);
  document.body.replaceChildren(element);
  await element.updateComplete;
  return async (selector) => (await element.updateComplete, element.shadowRoot.querySelector(selector));
}
