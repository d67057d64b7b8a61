import fc from 'fast-check';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseAccessUnit, writeAccessUnit } from '../../src/bitstream/access-unit.ts';
import { parseFrame } from '../../src/bitstream/coded-frame.ts';
import { replaceHeader, writeTiles } from '../../src/bitstream/frame-writer.ts';
import { parseMetadata, writeMetadata } from '../../src/bitstream/metadata/metadata.ts';
import { join, text } from '../support/files/bytes.js';
import { scenery } from '../support/files/clips.js';
import { encodeFrame, metadataUnit, unit } from '../support/files/encoder.js';

const byte = fc.nat(255);
const frameOptions = fc.record({
  width: fc.constantFrom(2, 34, 64),
  height: fc.integer({ min: 1, max: 40 }),
  chroma: fc.constantFrom(0, 2, 3, 4),
  bitDepth: fc.integer({ min: 10, max: 16 }),
  tileWidth: fc.integer({ min: 1, max: 3 }),
  tileHeight: fc.integer({ min: 1, max: 3 }),
  level: byte,
  captureTime: byte,
  color: fc.option(fc.tuple(byte, byte, byte, fc.nat(1)), { nil: undefined }),
  matrices: fc.option(
    fc.integer({ min: 1, max: 190 }).map((first) => Array(4).fill(Array.from({ length: 64 }, (_, i) => first + i))),
    { nil: undefined },
  ),
  sizesInHeader: fc.boolean(),
  dummyBytes: fc.nat(2),
  filler: fc.nat(2),
});
const bodyOf = (options) => encodeFrame({ ...options, qp: 40, sample: scenery(1) });

const units = fc.oneof(
  fc
    .tuple(fc.constantFrom(1, 2, 25, 26, 27), frameOptions, fc.nat(65535))
    .map(([type, options, group]) => unit(type, bodyOf(options), group)),
  fc
    .array(fc.tuple(fc.nat(600), fc.uint8Array({ maxLength: 600, size: 'max' })), { maxLength: 4 })
    .map((payloads) => metadataUnit(payloads)),
  fc
    .tuple(fc.integer({ min: 67, max: 255 }), fc.uint8Array(), byte)
    .map(([type, body, reserved]) => unit(type, body, 0, reserved)),
);

function rewritten(parsed) {
  if (parsed.type === 66) return { ...parsed, body: writeMetadata(parseMetadata(parsed.body)) };
  const frame = parsed.type <= 27 && parseFrame(parsed);
  return frame ? { ...parsed, body: replaceHeader(frame, frame.header) } : parsed;
}

test('parsing and writing an access unit gives back its bytes', () => {
  const property = fc.property(fc.boolean(), fc.array(units, { minLength: 1, maxLength: 4 }), (signed, parts) => {
    const bytes = join(signed && text('aPv1'), parts);
    const parsed = parseAccessUnit(bytes);
    assert.deepEqual(writeAccessUnit({ ...parsed, units: parsed.units.map(rewritten) }), bytes);
  });
  fc.assert(property, { seed: 5, numRuns: 150 });
});

test('writing the parsed tiles gives the frame without its dummy bytes and filler', () => {
  const property = fc.property(frameOptions, (options) => {
    const frame = parseFrame({ reserved: 0, body: bodyOf(options) });
    assert.deepEqual(
      writeTiles(frame, frame.header, [...frame.tiles.keys()]),
      bodyOf({ ...options, dummyBytes: 0, filler: 0 }),
    );
  });
  fc.assert(property, { seed: 6, numRuns: 100 });
});
