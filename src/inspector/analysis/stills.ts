// A frame as a file.
import CRC32 from 'crc-32';
import { encode } from 'fast-png';
import { ascii, concat, uint32 } from '../../bitstream/bytes.js';
import type { Rectangle } from '../../bitstream/frame-header.js';
import type { Geometry } from '../../bitstream/geometry.js';
import { writeMasteringDisplay } from '../../bitstream/metadata/mastering.js';
import { UNSPECIFIED } from '../../bitstream/metadata/side-data.js';
import { ICTCP, PQ, SAMSUNG_LOG } from '../../color/code-points.js';
import { clamp } from '../../base/clamp.js';
import { type ResolvedColor, toNits } from '../../color/picture-rule.js';
import { nitsToPq } from '../../color/transfer.js';
import { u32, u8 } from '../../export/mp4/box-writer.js';
import type { DecodedFrame } from '../../decoder/frame.js';
import { ApvError } from '../../base/error.js';
import { canvasToCoded, chain, invertAffine, spanning } from '../../render/placement.js';
import { signalRows } from './signal-rows.js';

const PNG_SIGNATURE_SIZE: number = 8;
/** A chunk's length, type and checksum. */
const CHUNK_OVERHEAD: number = 12;

export function displayedPng(canvas: HTMLCanvasElement): Promise<Blob> {
  return new Promise<Blob>((resolve, reject) =>
    canvas.toBlob((blob) =>
      blob ? resolve(blob) : reject(new ApvError('environment', 'The browser could not make a PNG.')),
    ),
  );
}

function chunk(type: string, ...parts: Uint8Array[]): Uint8Array {
  const body = concat([ascii(type), ...parts]);
  return concat([u32(body.length - 4), body, u32(CRC32.buf(body))]);
}

/** cICP, mDCV and cLLI (PNG, third edition), and the pixel aspect. */
function colorChunks(
  { sideData }: DecodedFrame,
  color: ResolvedColor,
  { pixelAspect, rotation }: Geometry,
): Uint8Array[] {
  const transfer = color.matrix === ICTCP ? PQ : color.transfer === SAMSUNG_LOG ? UNSPECIFIED : color.transfer;
  const chunks = [chunk('cICP', u8(color.primaries, transfer, 0, 1))];
  // PNG has the units of the mdcv box, but starts with red.
  const box = sideData.masteringDisplay && writeMasteringDisplay(sideData.masteringDisplay, 'box');
  if (box) chunks.push(chunk('mDCV', box.subarray(8, 12), box.subarray(0, 8), box.subarray(12)));
  if (sideData.contentLight)
    chunks.push(chunk('cLLI', u32(sideData.contentLight.maxCLL * 10000, sideData.contentLight.maxFALL * 10000)));
  const density = [10000, Math.round(10000 * pixelAspect)];
  return pixelAspect === 1
    ? chunks
    : [...chunks, chunk('pHYs', u32(...(rotation % 180 ? density.reverse() : density)), u8(0))];
}

/** The source's own R′G′B′ in full range, cropped to `area` and upright, with no tone map. */
export function* deepPng(
  frame: DecodedFrame,
  color: ResolvedColor,
  geometry: Geometry,
  area: Rectangle,
): Generator<void, Blob> {
  const size =
    geometry.rotation % 180 ? { width: area.height, height: area.width } : { width: area.width, height: area.height };
  const whole = { x: 0, y: 0, ...size };
  const [a, b, c, d, e, f] = chain(invertAffine(canvasToCoded(size, whole, geometry, area)), spanning(whole));
  const channels = frame.planeCount === 4 ? 4 : 3;
  const alpha = channels === 4 ? frame.copyPlane(3) : undefined;
  const data = new Uint16Array(size.width * size.height * channels);
  for (const { x: first, y, count, rgb } of signalRows(frame, color, 1)) {
    if (y < area.y || y >= area.y + area.height) continue;
    for (let x = Math.max(first, area.x); x < Math.min(first + count, area.x + area.width); x++) {
      const from = 3 * (x - first);
      if (color.matrix === ICTCP) rgb.set(toNits(color, [rgb[from], rgb[from + 1], rgb[from + 2]]).map(nitsToPq), from);
      const at =
        (Math.floor(b * (x + 0.5) + d * (y + 0.5) + f) * size.width + Math.floor(a * (x + 0.5) + c * (y + 0.5) + e)) *
        channels;
      for (let i = 0; i < 3; i++) data[at + i] = Math.round(clamp(rgb[from + i]) * 65535);
      if (alpha) data[at + 3] = Math.round((alpha[y * frame.width + x] * 65535) / (2 ** frame.bitDepth - 1));
    }
    yield;
  }
  const png = encode({ ...size, data, channels, depth: 16 }, { zlib: { level: 1 } });
  const afterHeader = PNG_SIGNATURE_SIZE + CHUNK_OVERHEAD + uint32(png, PNG_SIGNATURE_SIZE);
  return new Blob(
    [png.subarray(0, afterHeader), ...colorChunks(frame, color, geometry), png.subarray(afterHeader)] as BlobPart[],
    { type: 'image/png' },
  );
}

/** The planes in coded order, as 16-bit little-endian samples, and FFmpeg's name for that layout. */
export function rawPlanes(frame: DecodedFrame): { blob: Blob; pixelFormat: string } {
  const layout = { '4:0:0': 'gray', '4:2:2': 'yuv422p', '4:4:4': 'yuv444p', '4:4:4:4': 'yuva444p' }[frame.chromaFormat];
  const planes = Array.from(
    { length: frame.planeCount },
    (_, plane) => frame.copyPlane(plane) as Uint16Array<ArrayBuffer>,
  );
  const named =
    frame.sideData.color.matrix === 0 ? layout.replace('yuv444p', 'gbrp').replace('yuva444p', 'gbrap') : layout;
  return { blob: new Blob(planes, { type: 'application/octet-stream' }), pixelFormat: `${named}${frame.bitDepth}le` };
}
