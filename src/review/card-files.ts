// Which files of a card are clips, and what it means when one cannot be opened. The viewer and the command share this.
import { OtherCodecError } from '../container/container.js';
import { OtherWrapperError } from '../container/probe.js';
import { ApvError } from '../base/error.js';

/** The containers that are read. */
const READABLE_NAME: RegExp = /\.(apv|mp4|m4v|mov|qt|3gp|mkv|webm)$/i;
/** Video in wrappers that are known by their first bytes, and not read. */
const WRAPPER_NAME: RegExp = /\.(ogv|mxf|avi|mts|m2ts|mpg|wmv|flv)$/i;
const SYSTEM_FOLDERS: readonly string[] = ['$recycle.bin', 'recycler', 'system volume information', 'lost+found'];

const fileNameOf = (path: string): string => path.split(/[\\/]/).at(-1)!;

/** Whether a file is named like a video clip, in any codec. */
export function isClipName(path: string): boolean {
  return READABLE_NAME.test(path) || WRAPPER_NAME.test(path);
}

/** Whether a file is a recording that Android has not closed. Android hides it under a name that starts with `.pending-`. */
export function isPendingRecording(path: string): boolean {
  return fileNameOf(path).startsWith('.pending-') && isClipName(path);
}

/** Whether a file or folder of this name belongs to the operating system: a bin, its bookkeeping, or a hidden file. */
export function isSystemFile(name: string): boolean {
  return (name.startsWith('.') && !isPendingRecording(name)) || SYSTEM_FOLDERS.includes(name.toLowerCase());
}

/** Why a file did not open as an APV clip. */
export type OpenFailure = 'damaged' | 'unreachable' | 'other-video' | 'not-a-clip';

/**
 * Tells what an error of `openMedia` means for a file of this name. A file that is named like a clip is damaged
 * unless it holds video in another format. A file with any other name, such as a photo or a sidecar, is never damaged.
 */
export function classifyFailure(path: string, error: unknown): OpenFailure {
  if (!(error instanceof ApvError) || error.code === 'network' || error.code === 'environment') return 'unreachable';
  if (!isClipName(path)) return 'not-a-clip';
  const isOtherVideo =
    error instanceof OtherCodecError || (error instanceof OtherWrapperError && !READABLE_NAME.test(path));
  return isOtherVideo ? 'other-video' : 'damaged';
}
