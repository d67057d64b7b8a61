// Attributes as settings. One that cannot be understood gives a warning, and counts as absent.
import { CODE_POINTS, parseCodePoint, type CodedField } from '../color/code-points.js';
import type { ColorOverrides } from '../color/picture-rule.js';
import type { Warn } from '../container/container.js';
import { ApvError } from '../error.js';

export const COLOR_ATTRIBUTES: readonly string[] = [
  'color-primaries',
  'color-transfer',
  'color-matrix',
  'color-range',
  'peak-nits',
  'tone-map',
];

export class AttributeParser {
  /** The last bad value of each, so that it warns once. */
  readonly #rejected: Map<string, string> = new Map();

  constructor(
    private readonly element: Element,
    private readonly warn: Warn,
  ) {}

  #read<T>(name: string, parse: (text: string) => T | undefined, valid: () => string): T | undefined {
    const text = this.element.getAttribute(name)?.trim().toLowerCase();
    if (!text || text === 'auto') return undefined;
    const value = parse(text);
    if (value === undefined && this.#rejected.get(name) !== text) {
      this.#rejected.set(name, text);
      this.warn(new ApvError('unsupported', `${name}="${text}" is ignored. It takes ${valid()}.`));
    }
    return value;
  }

  choice<T extends string>(name: string, choices: readonly T[]): T | undefined {
    return this.#read(
      name,
      (text) => choices.find((choice) => choice === text),
      () => choices.join(', '),
    );
  }

  number(name: string): number | undefined {
    return this.#read(
      name,
      (text) => [Number(text)].find(Number.isFinite),
      () => 'a number',
    );
  }

  /** A number or a fraction, such as 30000/1001. */
  positive(name: string): number | undefined {
    const parse = (text: string): number | undefined => {
      const [numerator, denominator = 1, excess] = text.split('/').map(Number);
      return [numerator / denominator].find((value) => value > 0 && value < Infinity && excess === undefined);
    };
    return this.#read(name, parse, () => 'a positive number or fraction');
  }

  #codePoint(field: CodedField): number | undefined {
    const names = (): string =>
      Object.values(CODE_POINTS[field])
        .map(([key]) => key)
        .join(', ');
    return this.#read(
      `color-${field}`,
      (text) => parseCodePoint(field, text),
      () => `one of ${names()}, or its H.273 number`,
    );
  }

  colorOverrides(): ColorOverrides {
    const range = this.choice('color-range', ['limited', 'full']);
    return {
      primaries: this.#codePoint('primaries'),
      transfer: this.#codePoint('transfer'),
      matrix: this.#codePoint('matrix'),
      fullRange: range && range === 'full',
      peak: this.positive('peak-nits'),
      toneMap: this.choice('tone-map', ['bt2390', 'clip']),
    };
  }
}

export function reflect(element: Element, name: string, value: unknown): void {
  if (value === null || value === undefined) element.removeAttribute(name);
  else element.setAttribute(name, String(value));
}

export function resolvedUrl(element: Element, name: string): string {
  const value = element.getAttribute(name);
  return value !== null && URL.canParse(value, element.baseURI) ? new URL(value, element.baseURI).href : (value ?? '');
}

/**
 * A property that was set before the element was defined hides the class's own. This takes those away, and returns
 * a function that sets them properly. It must wait for the constructor to end, where attributes change unheard.
 */
export function takeEarlyProperties(element: HTMLElement): () => void {
  const prototype: object = Object.getPrototypeOf(element);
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
