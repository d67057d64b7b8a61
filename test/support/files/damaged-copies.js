// Damages copies of clips in their headers, indexes and ends, and finds those that pass verification yet read differently.
import { createHash } from 'node:crypto';
import { openMedia, remux } from '../../../dist/core.js';
import { verifyFile } from '../../../dist/review.js';
import { random } from './bytes.js';

/** All that a user gets from a clip: its tracks, tags, times and timecodes, and a lossless export of it. */
async function readingOf(bytes) {
  const hash = createHash('md5');
  const media = await openMedia(bytes);
  try {
    const target = new WritableStream({ write: (chunk) => void hash.update(chunk) });
    await remux(media, { format: 'mp4', keepLocation: true, target });
    const timecodes = Array.from({ length: media.frameCount }, (_, frame) => media.timecodeOf(frame));
    return hash.update(JSON.stringify([media.tracks, media.tags, media.frameRate, timecodes])).digest('hex');
  } finally {
    media.close();
  }
}

/** The parts of a file that describe its samples: its start, its end, and whatever follows one of these names. */
function placesIn(bytes) {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const places = [
    [0, Math.min(1024, file.length)],
    [Math.max(0, file.length - 1024), file.length],
  ];
  for (const name of ['moov', 'moof', '\x1f\x43\xb6\x75', '\x1c\x53\xbb\x6b'])
    for (let at = 4; (at = file.indexOf(name, at + 1, 'latin1')) > 0;) {
      const end = name.startsWith('moo') ? at - 4 + file.readUInt32BE(at - 4) : at + 32;
      places.push(...Array(name === 'moov' ? 6 : 1).fill([at - 4, Math.min(end, file.length)]));
    }
  return places;
}

/** The kinds of damage. Each takes a copy, an offset and a source of random numbers. */
export const DAMAGE = {
  zeros: (bytes, at, next) => bytes.fill(0, at, at + 2 ** (4 + Math.floor(9 * next()))),
  ones: (bytes, at, next) => bytes.fill(0xff, at, at + 2 ** (4 + Math.floor(9 * next()))),
  noise: (bytes, at, next) => {
    for (let i = at; i < Math.min(at + 512, bytes.length); i++) bytes[i] = 256 * next();
    return bytes;
  },
  cut: (bytes, at) => bytes.subarray(0, at),
  bit: (bytes, at, next) => bytes.fill(bytes[at] ^ (1 << (8 * next())), at, at + 1),
};

/** `clips` maps names to bytes. Gives the counts, and the copies that passed although they read differently. */
export async function damageCopies(clips, { count, seed, kinds = Object.keys(DAMAGE) }) {
  const next = random(seed);
  const pick = (list) => list[Math.floor(next() * list.length)];
  const originals = [];
  for (const [name, bytes] of Object.entries(clips))
    originals.push({ name, bytes, places: placesIn(bytes), reading: await readingOf(bytes) });
  const result = { failed: 0, unchanged: 0, passed: [] };
  for (let i = 0; i < count; i++) {
    const { name, bytes, places, reading } = originals[i % originals.length];
    const kind = pick(kinds);
    const [start, end] = pick(places);
    const at = start + Math.floor(next() * (end - start));
    const copy = DAMAGE[kind](Uint8Array.from(bytes), at, next);
    const { status } = await verifyFile(copy, name, { workers: 0 });
    if (status === 'damaged') result.failed++;
    else if (reading === (await readingOf(copy).catch(() => undefined))) result.unchanged++;
    else result.passed.push({ name, kind, at, status, copy });
  }
  return result;
}
