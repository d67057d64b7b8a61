/** Does nothing on a server, or where another copy of the package came first. */
export function define(name: string, element: CustomElementConstructor): void {
  if (typeof window !== 'undefined' && !customElements.get(name)) customElements.define(name, element);
}
