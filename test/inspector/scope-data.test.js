import assert from 'node:assert/strict';
import { test } from 'node:test';
import { resolveColor } from '../../src/color/picture-rule.ts';
import { measureFrame } from '../../src/inspector/analysis/scope-data.ts';
import { inSlices } from '../../src/base/slices.ts';
import { decoder } from '../support/core.js';
import { encode, fromRgb } from '../support/files/encoder.js';

test("the waveform's columns are those of the upright picture", async () => {
  const topIsWhite = fromRgb((_, y) => Array(3).fill(y < 32 ? 1 : 0));
  const frame = await decoder.decode(encode({ width: 64, height: 64, flatBlocks: true, sample: topIsWhite }));
  const brighterSide = async (rotation) => {
    const settings = { kind: 'waveform', unit: 'code', gain: 1 };
    const { counts, columns } = await inSlices(
      measureFrame(frame, resolveColor(frame.sideData, {}), settings, 1, { rotation, mirrored: false }),
    );
    const levelIn = (column) => counts.findLastIndex((count, i) => count > 0 && i % columns === column) / columns;
    return Math.sign(Math.floor(levelIn(columns - 1)) - Math.floor(levelIn(0)));
  };
  assert.deepEqual(await Promise.all([0, 90, 270].map(brighterSide)), [0, 1, -1]);
  frame.close();
});
