/** Gives an object the property `on` + type, which holds one listener. On a prototype, each instance has its own. */
export function defineEventHandler(target: EventTarget, type: string): void {
  const handlers = new WeakMap<EventTarget, ((event: Event) => unknown) | null>();
  Object.defineProperty(target, `on${type}`, {
    configurable: true,
    get(this: EventTarget): unknown {
      return handlers.get(this) ?? null;
    },
    set(this: EventTarget, handler: unknown): void {
      if (!handlers.has(this)) this.addEventListener(type, (event) => handlers.get(this)?.call(this, event));
      handlers.set(this, typeof handler === 'function' ? (handler as (event: Event) => unknown) : null);
    },
  });
}
