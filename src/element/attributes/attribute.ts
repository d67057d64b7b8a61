// One row of the table of attributes, and what is derived from the rows.
import { messageOf } from '../../base/error.js';
import type { MediaElement, MediaHost } from '../../media/media-element.js';
import type { PageOutput } from '../../playback/output/page-output.js';
import type { Guides } from '../../ui/player-model.js';
import type { LutLoader } from '../lut-loader.js';
import { isOn, reflect } from './reflection.js';
import { BOOLEAN, type Syntax } from './syntax.js';
import type { AttributeTokens } from './token-list.js';

/** What the effect of an attribute acts on. */
export interface AttributeTarget {
  readonly host: MediaHost;
  readonly media: MediaElement;
  readonly output: PageOutput;
  readonly lut: LutLoader;
  readonly controlsList: AttributeTokens;
  setGuides(changes: Partial<Guides>): void;
  setFrameRate(rate: number | undefined): void;
}

interface Behavior<Value, HasAccessor> {
  /** Called with the parsed value, which is undefined for an attribute that is absent or not valid. */
  effect?(value: Value | undefined, target: AttributeTarget): void;
  /** With `clip`, a value that the user chooses in the player's own controls is reset at the next clip. */
  lifetime?: 'clip';
  /** The attribute works on the coded samples, and so has no effect on a clip in another codec. */
  needsApv?: true;
  /** Setting the same value again has the effect again. */
  repeats?: true;
  /** The class has its own accessor, because the property gives the value in use and not the attribute's text. */
  hasAccessor?: HasAccessor;
}

/** An attribute of the element, with the type of its property. */
export interface Attribute<Name extends string = string, Property = unknown, HasAccessor extends boolean = boolean> {
  /** The attribute's name in HTML. */
  readonly name: Name;
  /** Whether the class defines the property by itself. */
  readonly hasAccessor: HasAccessor;
  /** Gives the value of the property. */
  read(element: Element): Property;
  /** @internal */
  readonly syntax: Syntax<unknown, Property>;
  /** @internal */
  readonly behavior: Behavior<unknown, HasAccessor>;
}

/** The properties that a table of attributes gives to the element. */
export type PropertiesOf<Table extends Record<string, Attribute>> = {
  -readonly [Key in keyof Table as Table[Key]['hasAccessor'] extends true ? never : Key]: ReturnType<
    Table[Key]['read']
  >;
};

/** What each attribute of a table takes in a template, by its name in HTML. A number may be given as text. */
export type AttributesOf<Table extends Record<string, Attribute>> = {
  [Key in keyof Table as Table[Key]['name']]?: ReturnType<Table[Key]['read']> extends infer Value
    ? Value extends number
      ? number | string
      : Value
    : never;
};

export function attribute<const Name extends string, Value, Property, const HasAccessor extends boolean = false>(
  name: Name,
  syntax: Syntax<Value, Property>,
  behavior: Behavior<Value, HasAccessor> = {},
): Attribute<Name, Property, NoInfer<HasAccessor>> {
  const hasAccessor = !!behavior.hasAccessor as HasAccessor;
  return { name, hasAccessor, read: (element) => syntax.read(element, name), syntax, behavior };
}

/** Sets an attribute through its property. Unlike the attribute itself, the property refuses a value that is not valid. */
export function setProperty(element: Element, property: string, { name, syntax }: Attribute, value: unknown): void {
  if (syntax === BOOLEAN) return void element.toggleAttribute(name, isOn(value));
  const text = value === null || value === undefined ? null : [value as string].flat().join(' ');
  try {
    if (text) syntax.parse(text);
  } catch (cause) {
    throw new TypeError(`\`${property}\`: "${text}" is not valid. ${messageOf(cause)}`, { cause });
  }
  reflect(element, name, text);
}

export function defineProperties(prototype: Element, table: Record<string, Attribute>): void {
  for (const [property, row] of Object.entries(table)) {
    if (row.hasAccessor) continue;
    Object.defineProperty(prototype, property, {
      configurable: true,
      get(this: Element): unknown {
        return row.read(this);
      },
      set(this: Element, value: unknown): void {
        setProperty(this, property, row, value);
      },
    });
  }
}
