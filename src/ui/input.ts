// Keys, clicks and gestures on the player.
import { clamp } from '../color/matrix3.js';
import type { Engine } from '../element/wiring.js';
import { nextCaptions, toggleFullscreen, toggleMuted, togglePlay, unawaited } from './actions.js';
import { listenForGestures } from './gestures.js';

const LARGE_STEP: number = 10;
/** A press that moves further than this, in CSS pixels, is a drag and no click. */
const CLICK_SLOP: number = 5;
/** The wheel and the keys keep the 360 view within these, in degrees. */
const FOV_RANGE: [number, number] = [20, 120];

const TURNS: Readonly<Record<string, [yaw: number, pitch: number]>> = {
  arrowleft: [-1, 0],
  arrowright: [1, 0],
  arrowup: [0, 1],
  arrowdown: [0, -1],
  a: [-1, 0],
  d: [1, 0],
  w: [0, 1],
  s: [0, -1],
};
const STEPS: Readonly<Record<string, number>> = { arrowleft: -1, arrowright: 1, ',': -1, '.': 1, '<': -1, '>': 1 };

/** The key in lower case, unless it is meant for the browser or for the control that has the focus. */
export function shortcutOf(event: KeyboardEvent): string | undefined {
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return undefined;
  const target = event.composedPath()[0] as Element;
  const key = event.key.toLowerCase();
  const moves = /^(arrow|home|end|page)/.test(key);
  if (target.matches('textarea, input:not([type=range], [type=checkbox], [type=radio], [type=file])')) return undefined;
  if (target.matches('select') && (moves || key === ' ')) return undefined;
  if (moves && target.matches('input[type=range]:not(.scrub), input[type=radio], [role=tab]')) return undefined;
  return key === ' ' && target.matches('button, summary, input:not([type=range])') ? undefined : key;
}

function zoomSphere(engine: Engine, factor: number): void {
  engine.turn({ fov: clamp(engine.stage.viewpoint.fov / factor, ...FOV_RANGE) });
}

function sphereAction(engine: Engine, key: string, event: KeyboardEvent): (() => void) | undefined {
  if ((event.composedPath()[0] as Element).matches('.scrub')) return undefined;
  const { yaw, pitch, fov } = engine.stage.viewpoint;
  const degrees = fov / (event.shiftKey ? 3 : 18);
  if (TURNS[key])
    return () => engine.turn({ yaw: yaw + TURNS[key][0] * degrees, pitch: pitch + TURNS[key][1] * degrees });
  return ['+', '=', '-'].includes(key) ? () => zoomSphere(engine, key === '-' ? 1 / 1.15 : 1.15) : undefined;
}

function transportAction({ element, player }: Engine, key: string, event: KeyboardEvent): (() => void) | undefined {
  // With Shift, the comma and the period give other characters, which differ from layout to layout.
  const step = STEPS[key] ?? (event.shiftKey ? { Comma: -1, Period: 1 }[event.code] : undefined);
  if (step) return () => unawaited(element.stepFrames(step * (event.shiftKey ? LARGE_STEP : 1)));
  const actions: Record<string, () => void> = {
    ' ': () => togglePlay(element),
    home: () => unawaited(element.seekToFrame(0)),
    end: (): void => {
      element.pause();
      unawaited(player.seekToFrame(Infinity));
    },
    f: () => toggleFullscreen(element),
    m: () => toggleMuted(element),
    c: () => nextCaptions(element),
  };
  return actions[key];
}

export function listenForInput(engine: Engine, onActivity: () => void): void {
  const { element, stage } = engine;
  const spherical = (): boolean => element.projection !== 'flat';

  element.addEventListener('keydown', (event) => {
    onActivity();
    const key = shortcutOf(event);
    if (!key) return;
    const transport = element.controls || element.inspect ? transportAction(engine, key, event) : undefined;
    const action = (spherical() ? sphereAction(engine, key, event) : undefined) ?? transport;
    if (action) event.preventDefault();
    action?.();
  });
  for (const type of ['pointermove', 'pointerdown', 'focusin', 'play']) element.addEventListener(type, onActivity);
  element.addEventListener('fullscreenchange', () => engine.changed());

  let press: { event: PointerEvent; revealing: boolean } | undefined;
  stage.element.addEventListener(
    'pointerdown',
    (event) => (press = { event, revealing: event.pointerType === 'touch' && engine.shell.idle }),
  );
  stage.element.addEventListener('click', (event) => {
    const dragged =
      press && Math.hypot(event.clientX - press.event.clientX, event.clientY - press.event.clientY) > CLICK_SLOP;
    if (element.controls && !element.inspect && !dragged && !press?.revealing) togglePlay(element);
  });
  stage.element.addEventListener('dblclick', () => element.controls && !element.inspect && toggleFullscreen(element));

  listenForGestures(stage.element, {
    enabled: spherical,
    onDrag(dx: number, dy: number): void {
      const { yaw, pitch, fov } = stage.viewpoint;
      const degrees = (fov * stage.box.pixelRatio) / stage.box.width;
      engine.turn({ yaw: yaw - dx * degrees, pitch: pitch + dy * degrees });
    },
    onZoom: (factor) => zoomSphere(engine, factor),
  });
}
