// Builds Matroska files element by element.
import { join, text, u16, u32, u64, u8 } from './bytes.js';

const CUES = 0x1c53bb6b;
const totalLength = (parts) => parts.reduce((sum, { length }) => sum + length, 0);
const idOf = (id) => u32(id).subarray(Math.clz32(id) >> 3);

export function element(id, ...parts) {
  const body = join(parts);
  return join(idOf(id), u32(2 ** 28 + body.length), body);
}
const unbounded = (id, ...parts) => join(idOf(id), u8(0xff), parts);
export const uint = (id, value) => element(id, u64(value));
export const float = (id, value) => element(id, new Uint8Array(Float64Array.of(value).buffer).reverse());

/** `video` holds further children of the Video element. Times are rounded to milliseconds, as FFmpeg does. */
export function videoEntry(frames, width, height, { rate = 30000 / 1001, statesRate = true, video, codec } = {}) {
  return {
    blocks: frames.map((bytes, i) => ({ time: Math.round((i * 1000) / rate), bytes })),
    elements: [
      uint(0x83, 1),
      element(0x86, text(codec ?? 'V_QUICKTIME')),
      !codec && element(0x63a2, u32(90), text('apv1'), new Uint8Array(82)),
      statesRate && uint(0x23e383, Math.floor(1e9 / rate)),
      element(0xe0, uint(0xb0, width), uint(0xba, height), video),
    ],
  };
}

/** Each block is { time, bytes } and perhaps its `flags`. */
export function soundEntry(codec, blocks, { bits, description, delay, channels = 2, rate = 48000, extra } = {}) {
  const audio = element(0xe1, float(0xb5, rate), uint(0x9f, channels), bits && uint(0x6264, bits));
  return {
    blocks,
    elements: [
      uint(0x83, 2),
      element(0x86, text(codec)),
      description && element(0x63a2, description),
      delay && uint(0x56aa, delay),
      audio,
      extra,
    ],
  };
}

/**
 * With `live`, the segment and the clusters have no size. With `groups`, blocks stand in block groups.
 * `cues` gets a cue for each block of the first track, as { time, cluster, relative }, and returns those to write.
 */
export function matroska(tracks, { live, groups, docType = 'matroska', duration, cues, extra = [], afterBlock } = {}) {
  const master = live ? unbounded : element;
  const clusters = [];
  const points = [];
  for (const block of tracks
    .flatMap((track, i) => track.blocks.map((item) => ({ ...item, track: i + 1 })))
    .sort((a, b) => a.time - b.time)) {
    const start = Math.floor(block.time / 500);
    const body = [u8(0x80 + block.track), u16(block.time - start * 500), u8(block.flags ?? 0x80), block.bytes];
    const cluster = (clusters[start] ??= [uint(0xe7, start * 500)]);
    if (block.track === 1) points.push({ time: block.time, start, relative: totalLength(cluster) });
    const duration = block.duration && uint(0x9b, block.duration);
    cluster.push(groups || duration ? element(0xa0, element(0xa1, body), duration) : element(0xa3, body));
    if (afterBlock) cluster.push(afterBlock);
  }
  const seekHead = (position) =>
    element(0x114d9b74, element(0x4dbb, element(0x53ab, u32(CUES)), uint(0x53ac, position)));
  const head = [
    element(0x1549a966, uint(0x2ad7b1, 1e6), duration && float(0x4489, duration)),
    element(
      0x1654ae6b,
      tracks.map((track, i) => element(0xae, uint(0xd7, i + 1), uint(0x73c5, i + 1), track.elements)),
    ),
    ...extra,
  ];
  const written = Array.from(clusters, (cluster) => (cluster ? master(0x1f43b675, cluster) : new Uint8Array(0)));
  const positionOf = (count) => totalLength([seekHead(0), ...head, ...written.slice(0, count)]);
  const cuePoint = ({ time, cluster, relative }) =>
    element(
      0xbb,
      uint(0xb3, time),
      element(0xb7, uint(0xf7, 1), uint(0xf1, cluster), relative && uint(0xf0, relative)),
    );
  const index =
    cues && element(CUES, cues(points.map((point) => ({ ...point, cluster: positionOf(point.start) }))).map(cuePoint));
  return join(
    element(0x1a45dfa3, element(0x4282, text(docType)), uint(0x4287, 2), uint(0x4285, 2)),
    master(0x18538067, cues && seekHead(positionOf(Infinity)), head, written, index),
  );
}

/** Tags for the whole file. */
export const tags = (values) =>
  element(
    0x1254c367,
    element(
      0x7373,
      element(0x63c0),
      Object.entries(values).map(([name, value]) =>
        element(0x67c8, element(0x45a3, text(name)), element(0x4487, text(value))),
      ),
    ),
  );
