// Shorthands over apv-player/core, for the tests in Node.
import assert from 'node:assert/strict';
import { after } from 'node:test';
import { ApvError, createDecoder, openMedia, remux } from '../../dist/core.js';
import { join } from './files/bytes.js';

export const decoder = await createDecoder({ workers: 0 });
after(() => decoder.close());

/** All that a frame tells, as plain data. */
export async function decode(packet, options, using = decoder) {
  const frame = await using.decode(packet, options);
  const planes = Array.from({ length: frame.planeCount }, (_, plane) => frame.copyPlane(plane));
  frame.close();
  return { ...frame, planes };
}

/** A whole clip, with its packets and warnings. */
export async function readAll(source, options) {
  const warnings = [];
  const media = await openMedia(source, { ...options, onWarning: (warning) => warnings.push(warning.message) });
  try {
    const packets = [];
    for await (const packet of media.packets()) packets.push(packet);
    await media.indexed;
    const { format, tracks, frameCount, duration, frameRate } = media;
    return {
      media,
      format,
      tracks,
      frameCount,
      duration,
      frameRate,
      packets,
      warnings,
      frames: packets.map(({ data }) => data),
      times: packets.map(({ timestamp }) => timestamp),
    };
  } finally {
    media.close();
  }
}

export async function exported(source, options) {
  const media = await openMedia(source);
  const chunks = [];
  const result = await remux(media, {
    format: 'mp4',
    ...options,
    target: new WritableStream({ write: (chunk) => void chunks.push(chunk) }),
  });
  media.close();
  return { ...result, file: join(chunks) };
}

export function rejectsWith(promise, code, message) {
  return assert.rejects(promise, (error) => {
    assert.ok(error instanceof ApvError, `not an ApvError: ${error?.stack}`);
    assert.match(`${error.code}: ${error.message}`, new RegExp(`^${code}: .*${message.source}`, message.flags));
    return true;
  });
}
