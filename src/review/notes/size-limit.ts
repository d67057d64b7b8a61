import { ApvError } from '../../base/error.js';
import { MIB } from '../../base/limits.js';
import { NOTES_FILE_FORMAT } from './json.js';
import { METADATA_KEY } from './otio-writer.js';

const MAX_FOREIGN_SIZE: number = 64 * MIB;
/** Our own files hold drawings, and may be nearly as long as the longest text that JavaScript can hold. */
const MAX_OWN_SIZE: number = 500 * MIB;
/** Our own files name us within this many bytes. */
export const HEAD_SIZE: number = 256;
export const DEFAULT_TITLE: string = 'Selects';

export function checkSize(size: number, head: string): void {
  const isOwn = [NOTES_FILE_FORMAT, METADATA_KEY, DEFAULT_TITLE].some((name) => head.includes(`"${name}"`));
  const limit = isOwn ? MAX_OWN_SIZE : MAX_FOREIGN_SIZE;
  if (size > limit) throw new ApvError('limit', `A file of notes may have ${limit / MIB} MiB at most.`);
}
