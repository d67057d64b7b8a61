// Gives each clip of an element its `proxy`. This is the entry of the chunk that the attribute loads.
import type { MediaElement } from '../media/media-element.js';
import type { PageOutput } from '../playback/output/page-output.js';
import { Playback } from '../playback/playback.js';
import { ProxiedPlayback } from '../playback/proxy/proxied-playback.js';
import { ProxyVideo } from '../playback/proxy/proxy-video.js';
import { PLAIN_LOOK } from '../render/scene.js';
import { shownBox } from '../render/viewpoint.js';
import type { PanelName, PlayerModel } from '../ui/player-model.js';
import { ProxyBadge } from '../ui/proxy-badge.js';
import { resolvedUrl } from './attributes/reflection.js';

/** Browsers play a <video> at these speeds. */
const SLOWEST: number = 1 / 16;
const FASTEST: number = 16;
/** These panels measure the clip's own frames and sound. */
const MEASURING: readonly PanelName[] = ['scopes', 'audio', 'codec', 'compare'];

function looksPlain({ projection, viewpoint, lut, look, overrides, comparison, isMirrored }: PageOutput): boolean {
  const hasLook = Object.entries(PLAIN_LOOK).some(([name, value]) => look[name as keyof typeof look] !== value);
  const isOverridden = Object.values(overrides).some((value) => value !== undefined);
  return (
    projection === 'flat' && viewpoint.eye === 'left' && !(lut || comparison || isMirrored || hasLook || isOverridden)
  );
}

function playsPlain({ settings, state: { panel } }: PlayerModel): boolean {
  const { rate, skipping, fullQuality, inspecting, selection, soundTracks, channels } = settings;
  const hasOwnSound = !!soundTracks || !!channels?.solo.length || !!channels?.mute.length;
  const hasOwnPicture = fullQuality || !!selection.filters || selection.frameType !== 'primary';
  return (
    rate >= SLOWEST &&
    rate <= FASTEST &&
    skipping !== 'none' &&
    !(hasOwnSound || hasOwnPicture || (inspecting && MEASURING.includes(panel)))
  );
}

export function linkProxy(host: HTMLElement, media: MediaElement, output: PageOutput, model: PlayerModel): void {
  const state: { playback?: ProxiedPlayback; url?: string; isOff?: boolean } = {};
  const layer = document.createElement('div');
  layer.style.cssText = 'position: absolute; inset: 0; overflow: clip; pointer-events: none';
  const badge = new ProxyBadge((byPointer) => {
    state.isOff = !state.isOff;
    state.playback?.update();
    if (byPointer) model.focus();
    show();
  });
  badge.setAttribute('part', 'proxy');

  const show = (): void => {
    const { proxy, shows } = state.playback ?? {};
    if (!proxy) return layer.remove();
    badge.state = shows ? 'shown' : state.isOff ? 'off' : 'resting';
    badge.hidden = !shows && !host.hasAttribute('controls') && !model.settings.inspecting;
    // A video that is not displayed gets no frame callbacks.
    for (const { style } of [proxy.backdrop, proxy.element])
      style.cssText = `position: absolute; ${shownBox(output)} object-fit: fill; opacity: ${Number(shows)}`;
    if (proxy.element.parentNode !== layer) layer.replaceChildren(proxy.backdrop, proxy.element, badge);
    if (!layer.parentNode) output.element.append(layer);
  };
  const mayServe = (): boolean => !state.isOff && looksPlain(output) && playsPlain(model);

  const follow = (): void => {
    const { active } = media;
    const url = host.getAttribute('proxy') ? resolvedUrl(host, 'proxy') : undefined;
    if (url && active instanceof Playback) {
      media.active = state.playback = new ProxiedPlayback(active, media.settings, { mayServe, onChange: show });
      state.url = undefined;
    }
    if (url !== state.url && state.playback && state.playback === media.active) {
      state.url = url;
      state.playback.setProxy(
        url ? (listener) => new ProxyVideo(url, host.getAttribute('crossorigin'), listener) : undefined,
      );
    }
    show();
  };
  model.subscribe(['active', 'attributes', 'layout', 'settings'], follow);
  model.subscribe(['panel'], () => state.playback?.update());
  follow();
}
