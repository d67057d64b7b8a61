// State that a part of the interface subscribes to, field by field.

/** Arrays and plain objects are compared by their members, so that a snapshot can be taken afresh each time. */
function isSame(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  const isData = (value: unknown): value is Record<string, unknown> =>
    Array.isArray(value) || (!!value && Object.getPrototypeOf(value) === Object.prototype);
  if (!isData(a) || !isData(b)) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => Object.is(a[key], b[key]));
}

export type Fields<State> = readonly (keyof State)[] | 'all';

export class Store<State extends object> {
  readonly #subscribers: Set<{ fields: Fields<State>; listener: () => void }> = new Set();

  constructor(public state: Readonly<State>) {}

  /** Calls the listener whenever one of these fields has got another value. */
  subscribe(fields: Fields<State>, listener: () => void, signal?: AbortSignal): void {
    const subscriber = { fields, listener };
    this.#subscribers.add(subscriber);
    signal?.addEventListener('abort', () => this.#subscribers.delete(subscriber));
  }

  set(values: Partial<State>): void {
    const changed = (Object.keys(values) as (keyof State)[]).filter((key) => !isSame(values[key], this.state[key]));
    if (changed.length === 0) return;
    this.state = { ...this.state, ...values };
    for (const { fields, listener } of this.#subscribers)
      if (fields === 'all' || changed.some((key) => fields.includes(key))) listener();
  }
}
