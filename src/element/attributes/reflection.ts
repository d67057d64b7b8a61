// Between properties and attributes.

import { parseUrl } from '../urls.js';

/** The browser turns the value into text. */
export function reflect(element: Element, name: string, value: unknown): void {
  if (value === null || value === undefined) element.removeAttribute(name);
  else element.setAttribute(name, value as string);
}

export function resolvedUrl(element: Element, name: string): string {
  const value = element.getAttribute(name);
  return value === null ? '' : (parseUrl(value, element.baseURI)?.href ?? value);
}

/**
 * A property that was set before the element was defined hides the class's own. This takes those away, and returns
 * a function that sets them properly. It must wait for the constructor to end, where attributes change unheard.
 */
export function takeEarlyProperties(element: HTMLElement): () => void {
  const prototype = Object.getPrototypeOf(element) as object;
  const early = Object.entries(element).filter(([name]) => name in prototype);
  for (const [name] of early) Reflect.deleteProperty(element, name);
  return () => {
    for (const [name, value] of early.splice(0)) {
      try {
        Reflect.set(element, name, value);
      } catch (error) {
        reportError(error);
      }
    }
  };
}

export function finite(name: string, value: unknown): number {
  if (!Number.isFinite(Number(value))) throw new TypeError(`\`${name}\` must be a finite number.`);
  return Number(value);
}

/** Frameworks pass a bare attribute to the property as an empty string. */
export function isOn(value: unknown): boolean {
  return value === '' || !!value;
}
