// A copy that plays anywhere, with the clip's name and timecode in the picture.
import { transcode, type TranscodeOptions } from 'apv-player';
import type { Clip } from '../clips/clip.js';
import { stemOf } from '../clips/entries.js';
import { download } from 'apv-player';

/** Of the shorter side, at most. */
const SIZE: number = 1080;

/** Gives what the copy could not carry. */
export async function saveCopy(
  clip: Clip,
  options: Pick<TranscodeOptions, 'lut' | 'markers' | 'signal' | 'onProgress'>,
): Promise<string[]> {
  const { displayWidth, displayHeight } = clip.info!;
  const share = SIZE / Math.min(displayWidth, displayHeight);
  // Chromium moves large blobs to disk, which it cannot do with arrays.
  const parts: Blob[] = [];
  const target = new WritableStream<Uint8Array<ArrayBuffer>>({ write: (chunk) => void parts.push(new Blob([chunk])) });
  const picture = {
    height: share < 1 ? displayHeight * share : undefined,
    label: clip.name,
    burnIn: 'timecode',
  } as const;
  const { warnings } = await clip.withMedia(
    (media) => transcode(media, { ...options, ...clip.notes.range, ...picture, target }),
    options.signal,
  );
  download(new Blob(parts), `${stemOf(clip.name)}-copy.mp4`);
  return warnings;
}
