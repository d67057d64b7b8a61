// Turns a text file that a user brings into a string. The detector is large, so import this file on demand.
import { legacyHookDecode } from '@exodus/bytes/encoding.js';
import { chardet } from 'jschardet';
import { withUnixLines } from './lines.js';

/** The encodings of notes and LUTs, by the detector's names. */
const WESTERN: readonly string[] = ['utf-8', 'utf-8-sig', 'utf-16', 'utf-16-le', 'utf-16-be', 'cp1252'];
/** The detector's names that are not labels of the Encoding standard. */
const LABELS: Readonly<Record<string, string>> = {
  'utf-8-sig': 'utf-8',
  'utf-16-le': 'utf-16le',
  'utf-16-be': 'utf-16be',
  cp874: 'windows-874',
  cp932: 'shift_jis',
  cp949: 'euc-kr',
};

/**
 * Decodes a file that is in Unicode or Windows-1252. With `language`, which may be empty, the file may be in any of the
 * web's encodings, and one that gives text in that language is preferred. The lines of the result end in \n.
 */
export function decodeText(bytes: Uint8Array, language?: string): string {
  const guesses = chardet.detectAll(bytes, {
    ...(language === undefined ? { includeEncodings: WESTERN } : { encodingEra: chardet.EncodingEra.MODERN_WEB }),
    excludeEncodings: ['ascii', 'utf-32', 'utf-32-le', 'utf-32-be'],
    maxBytes: bytes.length || 1,
    ignoreThreshold: true,
  });
  const name = (guesses.find((guess) => guess.language === language) ?? guesses[0]).encoding?.toLowerCase() ?? 'utf-8';
  return withUnixLines(legacyHookDecode(bytes, LABELS[name] ?? name));
}
