// Keys, clicks and gestures on the player.
import { clamp } from '../base/clamp.js';
import {
  endShuttle,
  markRange,
  nextCaptions,
  rememberVolume,
  setVolume,
  shuttle,
  stepChapter,
  stepFrames,
  toggleMuted,
  togglePlay,
} from './actions.js';
import { ownTargetOf, routeFocus, TEXT_FIELDS } from './focus.js';
import { listenForGestures } from './gestures.js';
import type { PlayerModel } from './player-model.js';

const LARGE_STEP: number = 10;
/** The arrows move by this many seconds in a clip that plays by time alone. */
const SECONDS_STEP: number = 5;
const VOLUME_STEP: number = 0.05;
/** A press that moves further than this, in CSS pixels, is a drag and no click. */
const CLICK_SLOP: number = 5;
/** The wheel and the keys keep the 360 view within these, in degrees. */
const FOV_RANGE: [number, number] = [20, 120];

const YAWS: Readonly<Record<string, number>> = { arrowleft: -1, arrowright: 1, a: -1, d: 1 };
const PITCHES: Readonly<Record<string, number>> = { arrowdown: -1, arrowup: 1, s: -1, w: 1 };
const STEPS: Readonly<Record<string, number>> = { arrowleft: -1, arrowright: 1, ',': -1, '.': 1, '<': -1, '>': 1 };

/** The key in lower case, unless it is meant for the browser or for the control that has the focus. */
export function shortcutOf(event: KeyboardEvent, player: PlayerModel): string | undefined {
  const target = ownTargetOf(event);
  if (!target || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return undefined;
  const key = event.key.toLowerCase();
  const moves = /^(arrow|home|end|page)/.test(key);
  if (target.matches(TEXT_FIELDS)) return undefined;
  // A menu that the pointer opened and closed without a choice still has the focus, but the keys go to the player.
  if (target.matches('select') && player.isPointedAt) return key;
  if (target.matches('select') && (moves || key === ' ')) return undefined;
  if (moves && target.matches('input[type=range]:not(.scrub), input[type=radio], [role=tab]')) return undefined;
  return key === ' ' && target.matches('button, summary, input:not([type=range])') ? undefined : key;
}

function zoomSphere(player: PlayerModel, factor: number): void {
  const { fov } = player.picture.viewpoint;
  player.setViewpoint({ fov: clamp(fov / factor, ...FOV_RANGE) });
}

function sphereAction(player: PlayerModel, key: string, event: KeyboardEvent): (() => void) | undefined {
  if ((event.composedPath()[0] as Element).matches('.scrub')) return undefined;
  const { yaw, pitch, fov } = player.picture.viewpoint;
  const degrees = fov / (event.shiftKey ? 3 : 18);
  const right = degrees * (YAWS[key] ?? 0);
  const up = degrees * (PITCHES[key] ?? 0);
  if (key === '0') return () => player.resetView();
  if (right || up) return () => player.setViewpoint({ yaw: yaw + right, pitch: pitch + up });
  return ['+', '=', '-'].includes(key) ? () => zoomSphere(player, key === '-' ? 1 / 1.15 : 1.15) : undefined;
}

function transportAction(player: PlayerModel, key: string, event: KeyboardEvent): (() => void) | undefined {
  // With Shift, the comma and the period give other characters, which differ from layout to layout.
  const step = STEPS[key] ?? (event.shiftKey ? { Comma: -1, Period: 1 }[event.code] : undefined);
  const { clip } = player.playback;
  if (step && clip?.kind === 'timed')
    return () => player.seek(player.playback.targetFrame + Math.round(step * SECONDS_STEP * clip.media.frameRate));
  if (step) return () => stepFrames(player, step * (event.shiftKey ? LARGE_STEP : 1));
  const changeVolume = (change: number) => (): void => {
    if (!event.repeat) rememberVolume(player);
    setVolume(player, (player.settings.muted ? 0 : player.settings.volume) + change);
  };
  const actions: Record<string, () => void> = {
    ...(player.playback.clip?.hasSound && {
      arrowup: changeVolume(VOLUME_STEP),
      arrowdown: changeVolume(-VOLUME_STEP),
    }),
    // Where there are markers, the same keys go to those, unless Shift is held.
    ...(player.chapterTrack() &&
      (event.shiftKey || player.markers.list.length === 0) && {
        pagedown: () => stepChapter(player, 1),
        pageup: () => stepChapter(player, -1),
      }),
    ...(player.picture.viewpoint.zoom &&
      !player.settings.inspecting && { 0: () => player.setViewpoint({ zoom: undefined }) }),
    j: () => shuttle(player, -1),
    k: (): void => {
      player.pause();
      endShuttle(player);
    },
    l: () => shuttle(player, 1),
    i: () => markRange(player, 'from'),
    o: () => markRange(player, 'to'),
    x: () => player.configure({ range: undefined }),
    ' ': () => togglePlay(player),
    home: () => player.seek(0),
    end: () => stepFrames(player, Infinity),
    f: () => player.toggleFullscreen(),
    m: () => toggleMuted(player),
    c: () => nextCaptions(player),
  };
  return actions[key];
}

/** `faded` tells whether the controls are out of sight. */
export function listenForInput(host: HTMLElement, player: PlayerModel, faded: () => boolean): void {
  const { picture, settings } = player;
  const { element } = picture;
  const spherical = (): boolean => picture.projection !== 'flat';
  const clickable = (): boolean => host.hasAttribute('controls') && !settings.inspecting;

  routeFocus(host, player);
  host.addEventListener('keydown', (event) => {
    const key = shortcutOf(event, player);
    if (!key) return;
    const transport = clickable() || settings.inspecting ? transportAction(player, key, event) : undefined;
    const action = (spherical() ? sphereAction(player, key, event) : undefined) ?? transport;
    if (action) event.preventDefault();
    action?.();
  });

  let press: { event: PointerEvent; revealing: boolean } | undefined;
  element.addEventListener(
    'pointerdown',
    (event) => (press = { event, revealing: event.pointerType === 'touch' && faded() }),
  );
  element.addEventListener('click', (event) => {
    const dragged =
      press && Math.hypot(event.clientX - press.event.clientX, event.clientY - press.event.clientY) > CLICK_SLOP;
    if (clickable() && !dragged && !press?.revealing) togglePlay(player);
  });
  element.addEventListener('dblclick', () => clickable() && player.toggleFullscreen());

  listenForGestures(element, {
    enabled: spherical,
    onDrag(dx: number, dy: number): void {
      const { viewpoint, box } = picture;
      const degrees = (viewpoint.fov * box.pixelRatio) / box.width;
      player.setViewpoint({ yaw: viewpoint.yaw - dx * degrees, pitch: viewpoint.pitch + dy * degrees });
    },
    onZoom: (factor) => zoomSphere(player, factor),
  });
}
