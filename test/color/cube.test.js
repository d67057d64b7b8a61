import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseCube } from '../../src/color/cube.ts';
import { applyLut } from '../../src/color/lut.ts';
import { decodeText } from '../../src/base/text-file.ts';
import { assertNear } from '../support/near.js';

/** Swaps red and blue, and halves green. */
const ROWS = [0, 1, 2, 3, 4, 5, 6, 7].map((i) => `${i >> 2}.0 ${(i & 2) / 4} ${i & 1}.0`);
const CUBE = ['# Graded in Zürich', 'TITLE "Swap #1"', 'LUT_3D_SIZE 2', '', ...ROWS, ''].join('\n');
const read = (text, encoding = 'utf8') =>
  parseCube(decodeText(Buffer.isBuffer(text) ? text : Buffer.from(text, encoding)));

test('a .cube reads alike however it was saved', () => {
  const variants = [
    [CUBE],
    [`\ufeff${CUBE}`],
    [`\ufeff${CUBE}`, 'utf16le'],
    [CUBE, 'utf16le'],
    [Buffer.from(`\ufeff${CUBE}`, 'utf16le').swap16()],
    [CUBE, 'latin1'],
    [CUBE.replaceAll('\n', '\r\n')],
    [CUBE.replaceAll('\n', '\r')],
    [`${CUBE}\x1a`],
    [CUBE.trim()],
    [CUBE.replace(/(\d) /g, '$1\t')],
    [CUBE.replaceAll('\n', '  \n ')],
    [CUBE.replaceAll('0.5', '+5.0E-01')],
    [CUBE.replace('LUT_3D_SIZE 2', 'lut_3d_size 2 # small\nLUT_3D_INPUT_RANGE 0 1')],
  ];
  for (const variant of variants) {
    const lut = read(...variant);
    assert.equal(lut.title, 'Swap #1');
    assertNear(applyLut(lut, [0.2, 0.6, 0.9]), [0.9, 0.3, 0.2], 1e-6);
  }
});

test('the domain and a shaper move the input', () => {
  assertNear(
    applyLut(read(CUBE.replace('\n\n', '\nDOMAIN_MIN 0 0 0\nDOMAIN_MAX 2 2 4\n')), [1, 1, 1]),
    [0.25, 0.25, 0.5],
    1e-6,
  );
  const shaper = ['0 0 0', '0.8 0.8 0.8', '1 1 1'];
  assertNear(
    applyLut(read(['LUT_1D_SIZE 3', 'LUT_3D_SIZE 2', ...shaper, ...ROWS].join('\n')), [0.25, 0.5, 1]),
    [1, 0.4, 0.4],
    1e-6,
  );
  assertNear(applyLut(read(['LUT_1D_SIZE 3', ...shaper].join('\n')), [0.25, 0.5, 1]), [0.4, 0.8, 1], 1e-6);
});

test('a bad .cube names its line', () => {
  assert.throws(() => read(CUBE.replace('0.0 0.5 1.0', '0.0 0.5')), /Line 8 .*needs 3 numbers/);
  assert.throws(() => read(CUBE.replace('0.5', '0,5')), /Line 7 .*"0,5".*point for decimals/);
  assert.throws(() => read(CUBE.replace('0.0 0 0.0', 'NaN 0 0')), /Line 5 .*not a number/);
  assert.throws(() => read(CUBE.replace('SIZE 2', 'SIZE 256')), /Line 12 .*8 of its 16777216 rows/);
  assert.throws(() => read(CUBE.replace('SIZE 2', 'SIZE 1')), /Line 3 .*2 to 256/);
  assert.throws(() => read(`${CUBE}1 1 1`), /Line 13 .*more than/);
  assert.throws(() => read(CUBE.replace('LUT_3D_SIZE 2', '')), /Line 5 .*before LUT_3D_SIZE/);
  assert.throws(() => read(''), /Line 1 .*not a .cube file/);
});
