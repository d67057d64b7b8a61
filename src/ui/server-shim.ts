// Stands in for Lit's DOM shim. On a server, Lit needs only a class to extend, and the page's globals stay unset.
export class HTMLElement {}
export const customElements: undefined = undefined;
