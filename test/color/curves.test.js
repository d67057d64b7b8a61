import fc from 'fast-check';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { toNits } from '../../src/color/picture-rule.ts';
import { convertPrimaries } from '../../src/color/primaries.ts';
import { bt2390, hdr10PlusCurve } from '../../src/color/tone-curves.ts';
import { nitsToPq, pqToNits, samsungLogToScene } from '../../src/color/transfer.ts';
import { assertNear } from '../support/near.js';

const share = fc.integer({ min: 0, max: 1000 }).map((value) => value / 1000);

function assertSound(curve, peak) {
  const values = Array.from({ length: 201 }, (_, i) => curve(1.2 * peak * (i / 200) ** 3));
  assert.ok(
    values.every((value, i) => value >= (values[i - 1] ?? 0) - 1e-6 && value <= 203 + 1e-6),
    `not monotonic within 0..203: ${values}`,
  );
}

test('PQ, HLG and Samsung Log give their check values', () => {
  assertNear([100, 203, 1000, 4000].map(nitsToPq), [0.508078, 0.580689, 0.751827, 0.902572], 1e-6);
  assertNear(pqToNits(0.751827), 1000, 0.01);
  assertNear(
    [0.38, 0.5, 0.75, 1].map((signal) => toNits({ transfer: 18 }, [signal, signal, signal])[0]),
    [26.24, 50.7, 203.15, 1000],
    0.01,
  );
  assertNear([0.125124, 0.206562, 0.527859, 1].map(samsungLogToScene), [0, 0.01, 0.18, 12], 1e-3);
});

test('primaries convert by the known matrices, and white stays white', () => {
  assertNear(
    convertPrimaries(9, 1),
    [1.660491, -0.587641, -0.07285, -0.12455, 1.1329, -0.008349, -0.018151, -0.100579, 1.11873],
    1e-6,
  );
  assertNear(convertPrimaries(9, 12)[0], [1.343578, -0.28218, -0.061399], 1e-6);
  for (const primaries of [4, 5, 6, 8, 10, 11, 22])
    assertNear(
      convertPrimaries(primaries, 1).map(([r, g, b]) => r + g + b),
      [1, 1, 1],
      1e-9,
    );
});

test('the EETF gives its check values, and is the identity where the source fits', () => {
  assertNear(
    [0, 1, 26, 100, 203, 500, 1000, 5000].map(bt2390(1000, 203)),
    [0, 1, 26, 99.361, 159.042, 198.856, 203, 203],
    1e-3,
  );
  assertNear([0, 50, 150].map(bt2390(150, 203)), [0, 50, 150], 1e-9);
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 10000 }), (peak) => assertSound(bt2390(peak, 203), peak)),
    { seed: 1 },
  );
});

test('an HDR10+ curve gives its check values, and is finite and monotonic for any display', () => {
  assertNear(
    [100, 600].map(hdr10PlusCurve({ kneeX: 0.2, kneeY: 0.4, anchors: [0.6, 0.9], targetLuminance: 203 }, 1000, 203)),
    [0.2 * 203, 0.8125 * 203],
    1e-9,
  );
  const curves = fc.record({
    kneeX: share,
    kneeY: share,
    anchors: fc.array(share, { maxLength: 9 }).map((anchors) => anchors.sort((a, b) => a - b)),
    targetLuminance: fc.nat(4000),
  });
  fc.assert(
    fc.property(curves, fc.integer({ min: 1, max: 10000 }), (curve, peak) =>
      assertSound(hdr10PlusCurve(curve, peak, 203), peak),
    ),
    { seed: 2, numRuns: 300 },
  );
});
