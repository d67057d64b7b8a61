// A report on this device and this clip, for a user to paste into a bug report. Each line is chosen here, so that it can
// hold no path, URL, location or picture: messages of errors and values of tags are left out.
import { MACROBLOCK, tileGrid } from '../bitstream/frame-header.js';
import type { Clip } from '../playback/clip.js';
import { Renderer } from '../render/renderer.js';
import { infoOf } from '../review/clip-info.js';
import type { PlayerModel } from '../ui/player-model.js';
import { formatNumber } from './format.js';

type Line = [name: string, value: string | number];

const ms = (milliseconds: number): string => `${milliseconds.toFixed(1)} ms`;

function gpuLines({ scene, box }: PlayerModel['picture']): Line[] {
  let renderer: Renderer | undefined;
  try {
    renderer = new Renderer(document.createElement('canvas'));
    const size = { width: Math.max(1, box.width), height: Math.max(1, box.height) };
    const times = scene && renderer.measure(scene, size);
    const gpu: Line = ['GPU', renderer.name];
    if (!times) return [gpu];
    return [gpu, ['Upload', ms(times.upload)], ['Drawing', `${ms(times.drawing)} at ${size.width} × ${size.height}`]];
  } catch {
    return [['GPU', 'WebGL2 does not work']];
  } finally {
    renderer?.dispose();
  }
}

function frameLines({ frameSet }: PlayerModel['picture']): Line[] {
  if (!frameSet?.frame) return [];
  const { header, scale, milliseconds } = frameSet.frame.picture;
  const { columns, rows } = tileGrid(header);
  return [
    ['Decoding', `${ms(milliseconds)} of work at scale ${scale}, ready after ${ms(frameSet.milliseconds)}`],
    [
      'Tiles',
      `${columns} × ${rows}, each ${header.tileWidthInMbs * MACROBLOCK} × ${header.tileHeightInMbs * MACROBLOCK}`,
    ],
    ['Quantization matrices', header.matrices ? 'yes' : 'no'],
  ];
}

function clipLines({ kind, media, firstFrame }: Clip): Line[] {
  if (kind === 'timed') return [['Format', 'unknown, as the index cannot be read']];
  const info = infoOf(media, firstFrame);
  const audio = media.container.sound.map(
    ({ codec, audio }) => `${codec}, ${audio.sampleRate} Hz, ${audio.channels} ch`,
  );
  // A tag's name is free text too, so one that could be a path or a URL is not shown.
  const tagNames = Object.keys(info.tags).map((name) => (/[/\\]/.test(name) ? '(a name with a slash)' : name));
  return [
    ['Format', `${info.codec} ${info.profile} in ${info.format}`],
    [
      'Picture',
      `${info.width} × ${info.height}, ${info.chromaFormat}, ${info.bitDepth} bits, rotated by ${info.rotation}°`,
    ],
    ['Rate', `${formatNumber(info.frameRate, 5)} fps, ${formatNumber(info.bitRate / 1e6, 3)} Mbit/s`],
    ['Colour', `${info.color.primaries}, ${info.color.transfer}, ${info.color.matrix}`],
    ['Audio', audio.join('; ') || 'none'],
    ['Tag names', tagNames.join(', ') || 'none'],
  ];
}

export function diagnosticsOf({ playback, picture, notices }: PlayerModel): string {
  const { clip, error, quality } = playback;
  const lines: Line[] = [
    ['Browser', navigator.userAgent],
    ['Cores', navigator.hardwareConcurrency],
    ['Display', `pixel ratio ${devicePixelRatio}, ${matchMedia('(dynamic-range: high)').matches ? 'HDR' : 'SDR'}`],
    ...gpuLines(picture),
    ...frameLines(picture),
    ['Dropped frames', `${quality.dropped} of ${quality.presented + quality.dropped}`],
    ...(clip ? clipLines(clip) : []),
    ['Warnings', notices.warnings.length],
    ['Error', error?.cause.code ?? 'none'],
  ];
  return ['apv-player diagnostics', ...lines.map(([name, value]) => `${name}: ${value}`)].join('\n');
}
