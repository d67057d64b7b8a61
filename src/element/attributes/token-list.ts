/** A DOMTokenList for an attribute. None can be constructed, so it is the class list of an element that is kept in step. */
export class AttributeTokens {
  readonly #holder: HTMLElement = document.createElement('span');
  readonly list: DOMTokenList = this.#holder.classList;

  constructor(host: Element, name: string, supported: readonly string[]) {
    const { list } = this;
    const holder = this.#holder;
    for (const method of ['add', 'remove', 'toggle', 'replace'] as const) {
      const value = (...tokens: string[]): unknown => {
        const result: unknown = Reflect.apply(DOMTokenList.prototype[method], list, tokens);
        if (holder.hasAttribute('class')) host.setAttribute(name, holder.className);
        return result;
      };
      Object.defineProperty(list, method, { value });
    }
    Object.defineProperties(list, {
      value: { get: () => holder.className, set: (value: string) => host.setAttribute(name, value) },
      supports: { value: (token: string) => supported.includes(token.toLowerCase()) },
    });
  }

  follow(value: string | null): void {
    this.#holder.className = value ?? '';
  }
}
