// The browser takes only strict UTF-8 WebVTT. This mends what editors save: other encodings, padding, SubRip.
import { decodeText } from '../../base/text-file.js';
import { convertSubRip } from './subrip.js';

/** Undefined if the file holds no cue. `lost` counts those whose times cannot be read. */
export function toWebVtt(bytes: Uint8Array, language: string): { file: Blob; lost: number } | undefined {
  const text = decodeText(bytes, language.toLowerCase().split(/[-_]/)[0]);
  const isWebVtt = /^\s*WEBVTT/i.test(text) && /\d *--> *\d/.test(text);
  const mended = (): string =>
    text
      .trim()
      .replace(/^WEBVTT.*/i, '')
      .replace(/^.*-->.*$/gm, (line) => line.replace(/(:\d\d),(\d{3})/g, '$1.$2'));
  const { cues, lost } = isWebVtt ? { cues: [mended()], lost: 0 } : convertSubRip(text);
  if (cues.length === 0) return undefined;
  return { file: new Blob([`WEBVTT\n\n${cues.join('\n\n')}\n`], { type: 'text/vtt' }), lost };
}
