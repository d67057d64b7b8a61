import { countOf, type ClipInfo, describe } from 'apv-player/review';
import { type ClipOptions, clipsIn, warnOfAssumedRate, withClip } from './inputs.js';
import { print, printJson, UsageError, warn } from './terminal.js';

export interface InfoOptions extends ClipOptions {
  json?: boolean;
}

const rounded = (value: number, digits: number): number => Number(value.toFixed(digits));

function rowsOf(info: ClipInfo): [string, string][] {
  const { color, width, height, displayWidth, displayHeight, rotation } = info;
  const isChanged = rotation > 0 || width !== displayWidth || height !== displayHeight;
  const shown = isChanged
    ? `; shown as ${displayWidth}x${displayHeight}${rotation ? `, turned ${rotation}°` : ''}`
    : '';
  const profile = [info.profile, info.level && `level ${info.level}`, info.codec === 'apv' && `band ${info.band}`]
    .filter(Boolean)
    .join(', ');
  const sound = info.tracks.filter(({ type }) => type === 'audio');
  return [
    ['Picture', `${width}x${height}, ${info.chromaFormat}, ${info.bitDepth} bits${shown}`],
    ['Codec', `${info.codec}, in ${info.format}`],
    ...(info.profile ? [['Profile', profile] satisfies [string, string]] : []),
    ['Length', `${countOf(info.frameCount, 'frame')}, ${rounded(info.duration, 2)} s`],
    ['Rate', `${rounded(info.frameRate, 3)} fps, ${rounded(info.bitRate / 1e6, 1)} Mbit/s`],
    ['Timecode', info.timecode],
    [
      'Colour',
      `${color.primaries}, ${color.transfer}, ${color.range} range${color.peakNits ? `, peak ${rounded(color.peakNits, 0)} nits` : ''}`,
    ],
    ...sound.map(({ codec, sampleRate, channels = 0 }): [string, string] => [
      'Audio',
      `${codec}, ${sampleRate} Hz, ${countOf(channels, 'channel')}`,
    ]),
    ...Object.entries(info.tags),
  ];
}

/** The JSON of a folder or of several files is an array. */
export async function info(paths: string[], { json, frameRate }: InfoOptions): Promise<void> {
  const described: object[] = [];
  const clips = await clipsIn(paths);
  const isList = clips.length > 1 || !!clips[0].folder;
  for (const { file, error } of clips) {
    try {
      if (error) throw new Error(`${file}: ${error.message}`);
      const clipInfo = await withClip(file, { frameRate, anyCodec: true }, (media) =>
        describe(media).finally(() => json || warnOfAssumedRate(file, media)),
      );
      described.push(isList ? { file, ...clipInfo } : clipInfo);
      if (!json)
        print(
          ...(described.length > 1 ? [''] : []),
          file,
          ...rowsOf(clipInfo).map(([term, value]) => `  ${term.padEnd(9)} ${value.slice(0, 200)}`),
        );
    } catch (error) {
      if (error instanceof UsageError) throw error;
      warn((error as Error).message);
      process.exitCode = 1;
    }
  }
  if (json && (isList || described.length > 0)) printJson(isList ? described : described[0]);
}
