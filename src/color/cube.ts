// The .cube format of Adobe and DaVinci Resolve.
import { ApvError } from '../base/error.js';
import type { Lut, LutTable } from './lut.js';
import type { Vector3 } from './matrix3.js';

const MAX_SIZES: Readonly<Record<'1D' | '3D', number>> = { '1D': 65536, '3D': 256 };
const NUMBER: RegExp = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const RANGE_FLAGS: readonly string[] = ['LUT_IN_VIDEO_RANGE', 'LUT_OUT_VIDEO_RANGE'];
const IDENTITY_CUBE: Float32Array = Float32Array.from({ length: 24 }, (_, i) => (Math.floor(i / 3) >> (i % 3)) & 1);

type Span = [min: Vector3, max: Vector3];

class CubeReader {
  line: number = 0;
  title?: string;
  readonly sizes: { '1D'?: number; '3D'?: number } = {};
  readonly ranges: { '1D'?: Span; '3D'?: Span } = {};
  readonly domain: Span = [
    [0, 0, 0],
    [1, 1, 1],
  ];
  domainLine: number = 0;
  readonly videoRange: Set<string> = new Set();
  values?: Float32Array;
  filled: number = 0;

  fail(problem: string, line: number = this.line): never {
    throw new ApvError('corrupt', `Line ${line} of the LUT: ${problem}.`);
  }

  numbers(words: string[], count: number, what: string): number[] {
    const wrong = words.find((word) => !NUMBER.test(word) || !Number.isFinite(Math.fround(Number(word))));
    if (wrong !== undefined)
      this.fail(
        `"${wrong.slice(0, 40)}" is not a number${/\d,\d/.test(wrong) ? '. Use a point for decimals, and spaces between numbers' : ''}`,
      );
    if (words.length !== count)
      this.fail(`${what} needs ${count} number${count === 1 ? '' : 's'}, but has ${words.length}`);
    return words.map(Number);
  }

  keyword(name: string, words: string[]): void {
    const [, kind, field] = (/^LUT_([13]D)_(SIZE|INPUT_RANGE)$/.exec(name) ?? []) as [string?, ('1D' | '3D')?, string?];
    if (this.values) this.fail(`"${name.slice(0, 40)}" stands among the table's rows`);
    if (kind && field === 'SIZE') {
      const [size] = this.numbers(words, 1, name);
      if (!Number.isInteger(size) || size < 2 || size > MAX_SIZES[kind])
        this.fail(`${name} must be a whole number from 2 to ${MAX_SIZES[kind]}`);
      if (this.sizes[kind]) this.fail(`${name} is given twice`);
      this.sizes[kind] = size;
    } else if (kind) {
      const [min, max] = this.numbers(words, 2, name);
      if (min >= max) this.fail(`${name} must go from a lower number to a higher one`);
      this.ranges[kind] = [
        [min, min, min],
        [max, max, max],
      ];
    } else if (name === 'DOMAIN_MIN' || name === 'DOMAIN_MAX') {
      this.domain[Number(name === 'DOMAIN_MAX')] = this.numbers(words, 3, name) as Vector3;
      this.domainLine = this.line;
    } else if (RANGE_FLAGS.includes(name)) this.videoRange.add(name);
    else this.fail(`"${name.slice(0, 40)}" is neither a keyword of the .cube format nor a number`);
  }

  row(words: string[], textLength: number): void {
    const triple = this.numbers(words, 3, 'a row');
    const rows = (this.sizes['1D'] ?? 0) + (this.sizes['3D'] ?? 0) ** 3;
    if (rows === 0) this.fail('the table starts before LUT_3D_SIZE');
    // A row takes six characters at least, so a short file cannot claim a large table.
    this.values ??= new Float32Array(3 * Math.min(rows, Math.ceil(textLength / 5)));
    if (this.filled === rows) this.fail(`the table has more than the ${rows} rows that its size calls for`);
    this.values.set(triple, 3 * this.filled++);
  }

  finish(): Lut {
    const { '1D': shaperSize = 0, '3D': cubeSize = 0 } = this.sizes;
    const rows = shaperSize + cubeSize ** 3;
    if (rows === 0) this.fail('the file ends without LUT_3D_SIZE, so it is not a .cube file', Math.max(1, this.line));
    if (this.filled < rows) this.fail(`the table ends after ${this.filled} of its ${rows} rows`);
    if (this.domain[0].some((min, i) => min >= this.domain[1][i]))
      this.fail('DOMAIN_MIN must lie below DOMAIN_MAX', this.domainLine);
    const unit: Span = [
      [0, 0, 0],
      [1, 1, 1],
    ];
    const tableOf = (size: number, [min, max]: Span, values: Float32Array): LutTable => ({ size, min, max, values });
    const shaper = shaperSize
      ? tableOf(shaperSize, this.ranges['1D'] ?? this.domain, this.values!.slice(0, 3 * shaperSize))
      : undefined;
    const cube = cubeSize
      ? tableOf(cubeSize, this.ranges['3D'] ?? (shaper ? unit : this.domain), this.values!.slice(3 * shaperSize))
      : tableOf(2, unit, IDENTITY_CUBE.slice());
    return this.#fromVideoRange({ title: this.title, shaper, cube, is1d: !cubeSize });
  }

  /** Resolve marks tables whose input or output is in video range: 64 to 940 of 1023. */
  #fromVideoRange(lut: Lut): Lut {
    const toFull = (value: number): number => (value * 1023 - 64) / 876;
    const first = lut.shaper ?? lut.cube;
    if (this.videoRange.has('LUT_IN_VIDEO_RANGE'))
      Object.assign(first, { min: first.min.map(toFull), max: first.max.map(toFull) });
    if (this.videoRange.has('LUT_OUT_VIDEO_RANGE')) lut.cube.values = lut.cube.values.map(toFull);
    return lut;
  }
}

/** `text` has \n for line ends. A fault is an ApvError that names its line. */
export function parseCube(text: string): Lut {
  const reader = new CubeReader();
  text.split('\n').forEach((line, i) => {
    const title = /^\s*TITLE\b\s*"?(.*?)"?\s*$/i.exec(line.slice(0, 1024));
    // Old Windows tools end a file with control-Z.
    const words = line
      .replace(/#.*|[\0\x1a\u200b]/g, '')
      .trim()
      .split(/\s+/);
    if (words[0] === '') return;
    reader.line = i + 1;
    if (title) reader.title = title[1];
    else if (/^[a-z_]/i.test(words[0]) && !/^(nan|inf)/i.test(words[0]))
      reader.keyword(words[0].toUpperCase(), words.slice(1));
    else reader.row(words, text.length);
  });
  return reader.finish();
}
