// A range of frames as their exact decoded samples: planar and little-endian, bare or as YUV4MPEG2.
import { createDecoder, type ExportOptions, type Frame, type Media, type RemuxResult } from 'apv-player/core';
import { describe } from 'apv-player/review';

const FRAMES_AHEAD: number = 3;
const Y4M_SAMPLINGS: Readonly<Record<string, string>> = {
  '4:0:0': 'mono',
  '4:2:2': '422p',
  '4:4:4': '444p',
  '4:4:4:4': '444p',
};

export interface RawOptions extends ExportOptions {
  target: WritableStream<Uint8Array>;
  format: 'y4m' | 'yuv';
  filmGrain?: boolean;
}

function ratio(value: number): string {
  const isWhole = (denominator: number): boolean =>
    Math.abs(value * denominator - Math.round(value * denominator)) < 1e-6;
  const denominator = [...Array(1002).keys()].slice(1).find(isWhole) ?? 100000;
  return `${Math.round(value * denominator)}:${denominator}`;
}

function formatOf({ width, height, chromaFormat, bitDepth }: Frame): string {
  return `${width}x${height}, ${chromaFormat}, ${bitDepth} bits`;
}

async function y4mHeader(media: Media, { width, height, chromaFormat, bitDepth, sideData }: Frame): Promise<string> {
  if (bitDepth % 2 === 1) throw new Error(`Y4M cannot hold samples of ${bitDepth} bits. Use the format yuv.`);
  const { pixelAspect } = await describe(media);
  const range = sideData.color.fullRange ? 'FULL' : 'LIMITED';
  return `YUV4MPEG2 W${width} H${height} F${ratio(media.frameRate)} Ip A${ratio(pixelAspect)} C${Y4M_SAMPLINGS[chromaFormat]}${bitDepth} XCOLORRANGE=${range}\n`;
}

export async function writeSamples(media: Media, options: RawOptions): Promise<RemuxResult> {
  const { from = 0, to, format, filmGrain = false, onProgress } = options;
  const writer = options.target.getWriter();
  const warnings = new Set<string>();
  const damaged: number[] = [];
  let written: { format: string; planes: Uint16Array[] } | undefined;
  let waiting = 0;
  let frames = 0;
  let bytes = 0;
  const write = (part: string | Uint16Array): Promise<void> => {
    const chunk = typeof part === 'string' ? new TextEncoder().encode(part) : new Uint8Array(part.buffer);
    bytes += chunk.length;
    return writer.write(chunk);
  };

  const take = async (frame: Frame, index: number): Promise<void> => {
    if (!written && format === 'y4m') await write(await y4mHeader(media, frame));
    if (written && written.format !== formatOf(frame))
      throw new Error(
        `The clip changes from ${written.format} to ${formatOf(frame)} at frame ${index}. Convert the frames before it and the rest separately.`,
      );
    const count = format === 'y4m' ? Math.min(3, frame.planeCount) : frame.planeCount;
    if (count < frame.planeCount) warnings.add('Y4M has no alpha, so that is left out. The format yuv keeps it.');
    written = { format: formatOf(frame), planes: Array.from({ length: count }, (_, plane) => frame.copyPlane(plane)) };
  };

  /** A frame that cannot be decoded repeats its neighbour, so that the others keep their times. */
  const add = async ([index, frame]: [number, Frame | undefined]): Promise<void> => {
    if (!frame || frame.damagedTiles.length > 0) damaged.push(index);
    if (frame) await take(frame, index).finally(() => frame.close());
    for (waiting++; written && waiting > 0; waiting--, frames++)
      for (const part of [...(format === 'y4m' ? ['FRAME\n'] : []), ...written.planes]) await write(part);
    onProgress?.({ frames, totalFrames: (to ?? media.frameCount - 1) - from + 1, bytes });
  };

  const decoder = await createDecoder();
  try {
    const queue: Promise<[number, Frame | undefined]>[] = [];
    const skipDamage = (error: Error & { code?: string }): undefined => {
      if (!['corrupt', 'unsupported'].includes(error.code!)) throw error;
    };
    for await (const packet of media.packets({ from, to })) {
      queue.push(
        decoder
          .decode(packet, { filmGrain })
          .catch(skipDamage)
          .then((frame) => [packet.index, frame]),
      );
      queue.at(-1)!.catch(() => {});
      if (queue.length > FRAMES_AHEAD) await add(await queue.shift()!);
    }
    for (const decoding of queue) await add(await decoding);
  } finally {
    decoder.close();
  }
  if (!written) throw new Error('None of the frames can be decoded.');
  if (damaged.length > 0)
    warnings.add(
      `These frames are damaged, and are concealed: ${damaged.slice(0, 20).join(', ')}${damaged.length > 20 ? ' and more' : ''}.`,
    );
  await writer.close();
  return { frames, bytes, warnings: [...warnings], ...(damaged.length > 0 && { damaged: true }) };
}
