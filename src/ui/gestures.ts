// Dragging, pinching and the wheel, as two kinds of movement.

export interface GestureListener {
  enabled(): boolean;
  /** In CSS pixels. */
  onDrag(dx: number, dy: number): void;
  /** About a point given in the viewport's coordinates. */
  onZoom(factor: number, clientX: number, clientY: number): void;
}

export function listenForGestures(target: HTMLElement, listener: GestureListener, signal?: AbortSignal): void {
  const pointers = new Map<number, PointerEvent>();
  const on = <K extends keyof HTMLElementEventMap>(type: K, handler: (event: HTMLElementEventMap[K]) => void): void =>
    target.addEventListener(type, handler, { signal, passive: type !== 'wheel' });

  on('pointerdown', (event) => {
    if (!listener.enabled() || event.button !== 0) return;
    pointers.set(event.pointerId, event);
    if (event.isTrusted) target.setPointerCapture(event.pointerId);
  });
  on('pointermove', (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    pointers.set(event.pointerId, event);
    listener.onDrag((event.clientX - before.clientX) / pointers.size, (event.clientY - before.clientY) / pointers.size);
    const other = [...pointers.values()].find((pointer) => pointer !== event);
    if (!other) return;
    const spread = (from: PointerEvent): number =>
      Math.max(1, Math.hypot(from.clientX - other.clientX, from.clientY - other.clientY));
    listener.onZoom(
      spread(event) / spread(before),
      (event.clientX + other.clientX) / 2,
      (event.clientY + other.clientY) / 2,
    );
  });
  for (const type of ['pointerup', 'pointercancel'] as const) on(type, (event) => pointers.delete(event.pointerId));
  on('wheel', (event) => {
    if (!listener.enabled()) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 32);
    // A pinch on a trackpad comes as a wheel with the control key, in much smaller steps.
    listener.onZoom(
      2 ** (-Math.max(-400, Math.min(400, pixels * (event.ctrlKey ? 5 : 1))) / 300),
      event.clientX,
      event.clientY,
    );
  });
}
