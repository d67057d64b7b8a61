// An open clip, as playback and the interface know it.
import type { OpenMedia } from '../container/media.js';
import type { PictureFormat } from '../render/viewpoint.js';
import type { FrameInfo } from '../review/clip-info.js';
import type { MediaInput } from '../source/open-source.js';

export interface Clip {
  readonly input: MediaInput;
  readonly media: OpenMedia;
  /**
   * `apv` goes through our decoder, and the others through a <video>. A `timed` clip has no index that can be used, so its
   * `media` has only evenly spaced steps, which are not shown as frames.
   */
  readonly kind: 'apv' | 'native' | 'timed';
  /** Of the first frame, after any filters. */
  readonly format: PictureFormat;
  /** Of that frame as the file has it. */
  readonly firstFrame: FrameInfo;
  /** The places, among the sound tracks, of those that this browser plays and of those that the file means to be heard. */
  readonly playableSound: readonly number[];
  readonly defaultSound: readonly number[];
  readonly hasSound: boolean;
}

export function heardTracks(
  { defaultSound }: Clip,
  { soundTracks }: { soundTracks?: readonly number[] },
): readonly number[] {
  return soundTracks ?? defaultSound;
}

/** A stream that was handed in cannot be opened again, so it stays open for as long as it is the source. */
export function canReopen({ input }: Clip): boolean {
  return !('getReader' in Object(input));
}
