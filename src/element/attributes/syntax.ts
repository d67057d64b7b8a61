// The kinds of value that attributes take: how each is parsed, and what its property gives.
import { createFilterChain, type FilterChain } from '../../bitstream/filters/registry.js';
import { CODE_POINTS, type CodedField, parseCodePoint } from '../../color/code-points.js';
import { parseNits, parseRatio } from '../../ui/quantities.js';
import { resolvedUrl } from './reflection.js';

export interface Syntax<Value, Property> {
  /** The type that the custom-elements manifest shows. */
  type: string;
  /** Gives undefined for text that counts as absent, and throws for text that is not valid. */
  parse(text: string): Value | undefined;
  /** The value of the property that reflects the attribute. */
  read(element: Element, name: string): Property;
}

const readText = (element: Element, name: string): string | null => element.getAttribute(name);

/** A value in any case, for which an empty text and `auto` mean the default. */
function checked<Value, Property = string | null>(
  type: string,
  expected: string,
  parse: (text: string) => Value | undefined,
): Syntax<Value, Property> {
  return {
    type,
    read: (element, name) => readText(element, name) as Property,
    parse(given: string): Value | undefined {
      const text = given.trim().toLowerCase();
      if (!text || text === 'auto') return undefined;
      const value = parse(text);
      if (value === undefined) throw new TypeError(`It takes ${expected}.`);
      return value;
    },
  };
}

export const BOOLEAN: Syntax<true, boolean> = {
  type: 'boolean',
  parse: () => true,
  read: (element, name) => element.hasAttribute(name),
};

export const TEXT: Syntax<string, string | null> = { type: 'string', parse: (text) => text, read: readText };

export const RESOLVED_URL: Syntax<string, string> = { ...TEXT, read: resolvedUrl };

export const DIMENSION: Syntax<string, number> = {
  ...TEXT,
  type: 'number',
  read: (element, name) => parseInt(readText(element, name) ?? '', 10) || 0,
};

export const NUMBER: Syntax<number, number> = checked('number', 'a number', (text) =>
  [Number(text)].find(Number.isFinite),
);

export const NITS: Syntax<number, number | null> = {
  ...checked('number', 'a positive number', parseNits),
  read: (element, name) => parseNits(readText(element, name) ?? '') ?? null,
};

export const FILTERS: Syntax<FilterChain, string> = {
  type: 'string',
  parse: (text) => (text.trim() ? createFilterChain(text) : undefined),
  read: (element, name) => readText(element, name) ?? '',
};

export function choice<const Choice extends string>(choices: readonly Choice[]): Syntax<Choice, Choice | null> {
  const type = choices.map((name) => `'${name}'`).join(' | ');
  return checked(type, choices.join(', '), (text) => choices.find((name) => name === text));
}

/** A number or a fraction, such as 30000/1001 or 4:5. With `most`, it must lie between that and its reciprocal. */
export function ratio(most: number = Infinity): Syntax<number, string | number | null> {
  const expected =
    most === Infinity ? 'a positive number or fraction' : `a number or a ratio between 1/${most} and ${most}`;
  return checked('number | string', expected, (text) => parseRatio(text, most));
}

/** Words with spaces or commas between them. */
export function list<Item>(expected: string, parse: (word: string) => Item | undefined): Syntax<Item[], string | null> {
  return checked('string', expected, (text) => {
    const items = text
      .split(/[\s,]+/)
      .filter(Boolean)
      .map(parse);
    return items.includes(undefined) ? undefined : (items as Item[]);
  });
}

export function codePoint(field: CodedField): Syntax<number, string | number | null> {
  const names = Object.values(CODE_POINTS[field]).map(([key]) => key);
  return checked('string', `one of ${names.join(', ')}, or its H.273 number`, (text) => parseCodePoint(field, text));
}

/** Channels are counted from 1 in the attribute, and from 0 in the result. */
export const CHANNELS: Syntax<number[], string | null> = list('channel numbers from 1', (word) =>
  /^[1-9]\d*$/.test(word) ? Number(word) - 1 : undefined,
);
