// Attributes as values. One that cannot be understood gives a warning, and counts as absent.
import { FRAME_UNIT_TYPES, type FrameType } from '../../bitstream/access-unit.js';
import { CODE_POINTS, parseCodePoint, type CodedField } from '../../color/code-points.js';
import type { ColorOverrides } from '../../color/picture-rule.js';
import type { Warn } from '../../container/container.js';
import { ApvError } from '../../base/error.js';
import { GUIDE_LINES, type GuideLine, type Guides } from '../../ui/player-model.js';
import { MAX_RATIO, parseNits, parseRatio } from '../../ui/quantities.js';

export class AttributeParser {
  /** The last bad value of each, so that it warns once. */
  readonly #rejected: Map<string, string> = new Map();

  constructor(
    private readonly element: Pick<Element, 'getAttribute'>,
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

  /** A number or a fraction, such as 30000/1001 or 4:5. With `most`, it lies between that and its reciprocal. */
  positive(name: string, most: number = Infinity): number | undefined {
    return this.#read(
      name,
      (text) => (name.endsWith('nits') ? parseNits(text) : parseRatio(text, most)),
      () => (most === Infinity ? 'a positive number or fraction' : `a number or a ratio between 1/${most} and ${most}`),
    );
  }

  /** Words with spaces or commas between them. */
  #list<T>(name: string, parse: (word: string) => T | undefined, valid: string): T[] {
    const parseAll = (text: string): T[] | undefined => {
      const items = text
        .split(/[\s,]+/)
        .filter(Boolean)
        .map(parse);
      return items.includes(undefined) ? undefined : (items as T[]);
    };
    return this.#read(name, parseAll, () => valid) ?? [];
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

  frameType(): FrameType {
    return this.choice('frame-type', Object.keys(FRAME_UNIT_TYPES) as FrameType[]) ?? 'primary';
  }

  filmGrain(): boolean {
    return this.choice('film-grain', ['on', 'off']) !== 'off';
  }

  guides(): Guides {
    const toLine = (word: string): GuideLine | undefined =>
      GUIDE_LINES.find((line) => line === word.replace('centre', 'center'));
    return {
      lines: this.#list('guides', toLine, `any of ${GUIDE_LINES.join(', ')}`),
      mask: this.positive('mask', MAX_RATIO),
    };
  }

  channels(): { solo: number[]; mute: number[] } {
    const toPlace = (word: string): number | undefined => (/^[1-9]\d*$/.test(word) ? Number(word) - 1 : undefined);
    const [solo, mute] = ['solo', 'mute'].map((kind) =>
      this.#list(`${kind}-channels`, toPlace, 'channel numbers from 1'),
    );
    return { solo, mute };
  }

  checkAll(): void {
    this.frameType();
    this.filmGrain();
    this.guides();
    this.channels();
    this.colorOverrides();
    this.positive('display-nits');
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
