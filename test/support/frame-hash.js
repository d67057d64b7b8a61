import { createHash } from 'node:crypto';
import { join } from './files/bytes.js';
import { decodeFrame } from './reference-decoder.js';

export const FRAME_HASH_UUID = Buffer.from('f8721b3ecdee4721980d9b9e39202849', 'hex');

/** OpenAPV's frame hash of a frame unit's body, as a metadata payload. */
export function frameHash(body) {
  return [
    170,
    join(
      FRAME_HASH_UUID,
      decodeFrame(body, true).planes.map((plane) => createHash('md5').update(plane).digest()),
    ),
  ];
}
