// The browser takes only strict UTF-8 WebVTT. This mends what editors save: other encodings, padding, SubRip.
import { decodeText, isUnicode } from '../../base/text-file.js';
import { convertSubRip } from './subrip.js';

/** By language: the code pages that its files are saved in, and what is common in its text, to choose among them. */
const CODE_PAGES: readonly [languages: RegExp, pages: string[], common?: RegExp][] = [
  [/^(ru|uk|be|bg|mk|kk|ky|mn|tt|sr-Cyrl)-/, ['windows-1251', 'koi8-u', 'ibm866'], /[оеаинтсрвл]/g],
  [/^zh-Hant/, ['big5', 'gb18030'], /[的一是不了我你他在有人好，。]/g],
  [/^(zh|yue)-/, ['gb18030', 'big5'], /[的一是不了我你他在有人好，。]/g],
  [/^ja-/, ['shift_jis', 'euc-jp'], /[\u3040-\u30ff]/g],
  [/^ko-/, ['euc-kr']],
  [/^(cs|sk|pl|hu|sl|hr|bs|ro|sq|sr)-/, ['windows-1250']],
  [/^el-/, ['windows-1253']],
  [/^(tr|az)-/, ['windows-1254']],
  [/^(he|yi)-/, ['windows-1255']],
  [/^(ar|fa|ur)-/, ['windows-1256']],
  [/^(et|lv|lt)-/, ['windows-1257']],
  [/^vi-/, ['windows-1258']],
  [/^th-/, ['windows-874']],
  [/^(en|de|fr|es|it|pt|nl|da|sv|no|nb|nn|fi|is|ca|eu|gl|ga|af|id|ms|sw)-/, ['windows-1252']],
];

/** With its likely script, as in zh-Hant-TW. */
function fullTag(language: string): string {
  try {
    return language && new Intl.Locale(language.replace('_', '-')).maximize().toString();
  } catch {
    return '';
  }
}

/** `isGuess` says that the letters may be wrong. */
function decodeCaptions(bytes: Uint8Array, language: string): { text: string; isGuess: boolean } {
  if (isUnicode(bytes)) return { text: decodeText(bytes), isGuess: false };
  const tag = fullTag(language);
  const [, pages, common = /$^/g] = CODE_PAGES.find(([languages]) => languages.test(tag)) ?? [];
  const score = (text: string): number => (text.match(common)?.length ?? 0) - 4 * (text.match(/\ufffd/g)?.length ?? 0);
  const [text] = (pages ?? ['windows-1252']).map((page) => decodeText(bytes, page)).sort((a, b) => score(b) - score(a));
  // No language of the Latin script has four accented letters in a row, and the others do not mix scripts in a word.
  return { text, isGuess: !pages || /\ufffd|[\xa1-\xff]{4}|[a-z][а-я][a-z]/.test(text) };
}

/** Undefined if the file holds no cue. `lost` counts those whose times cannot be read. */
export function toWebVtt(
  bytes: Uint8Array,
  language: string,
): { file: Blob; isGuess: boolean; lost: number } | undefined {
  const { text, isGuess } = decodeCaptions(bytes, language);
  const isWebVtt = /^\s*WEBVTT/i.test(text) && /\d *--> *\d/.test(text);
  const mended = (): string =>
    text
      .trim()
      .replace(/^WEBVTT.*/i, '')
      .replace(/^.*-->.*$/gm, (line) => line.replace(/(:\d\d),(\d{3})/g, '$1.$2'));
  const { cues, lost } = isWebVtt ? { cues: [mended()], lost: 0 } : convertSubRip(text);
  if (cues.length === 0) return undefined;
  return { file: new Blob([`WEBVTT\n\n${cues.join('\n\n')}\n`], { type: 'text/vtt' }), isGuess, lost };
}
