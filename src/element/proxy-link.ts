// Gives each clip of an element its `proxy`. This is the entry of the chunk that the attribute loads.
import type { MediaElement } from '../media/media-element.js';
import type { ClipPlayback } from '../playback/load-playback.js';
import type { PageOutput } from '../playback/output/page-output.js';
import { Proxy } from '../playback/native/proxy.js';
import { PLAIN_LOOK } from '../render/scene.js';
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
  let linked: { playback?: ClipPlayback; url?: string } = {};
  let proxy: Proxy | undefined;
  let isOff = false;
  const badge = new ProxyBadge((byPointer) => {
    isOff = !isOff;
    media.active?.update();
    if (byPointer) model.focus();
    showBadge();
  });
  badge.setAttribute('part', 'proxy');
  badge.player = model;

  const showBadge = (): void => {
    if (!proxy || proxy.isClosed) return badge.remove();
    badge.state = proxy.isShown ? 'shown' : isOff ? 'off' : 'resting';
    badge.hidden =
      model.state.isDrawing || !(proxy.isShown || host.hasAttribute('controls') || model.settings.inspecting);
    if (!badge.parentNode) output.element.append(badge);
  };
  const follow = (): void => {
    const playback = media.active?.clip.kind === 'apv' ? media.active : undefined;
    const url = host.getAttribute('proxy') ? resolvedUrl(host, 'proxy') : undefined;
    if (playback !== linked.playback || url !== linked.url) {
      linked = { playback, url };
      badge.remove();
      proxy =
        playback && url
          ? new Proxy(
              playback,
              output,
              { source: url, crossOrigin: host.getAttribute('crossorigin') },
              {
                mayServe: () => !isOff && looksPlain(output) && playsPlain(model),
                onChange: showBadge,
                onGiveUp: () => playback.setProxy(undefined),
              },
            )
          : undefined;
      playback?.setProxy(proxy);
    }
    showBadge();
  };
  model.subscribe(['active', 'attributes', 'settings', 'isDrawing'], follow);
  model.subscribe(['panel'], () => media.active?.update());
  follow();
}
