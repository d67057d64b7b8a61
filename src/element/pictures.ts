// Pictures of the clip for use outside the player's box. It loads on first use.
import { closedError } from '../base/error.js';
import type { MediaElement } from '../media/media-element.js';
import { readSpare } from '../playback/buffer/read-spare.js';
import type { NativeSource } from '../playback/native/native-source.js';
import type { PageOutput } from '../playback/output/page-output.js';
import { closeFrameSet, decodeFrameSet, type FrameSet, type Quality } from '../playback/video/frame-set.js';
import { withDrawings } from '../render/drawings.js';
import { scaleFor } from '../render/footprint.js';
import type { Size } from '../render/placement.js';
import { snapshot } from '../render/snapshot.js';
import type { FullMarker } from '../review/marker.js';

/** A side that is not given follows the other, in the picture's own shape. */
function sizeOf({ natural }: PageOutput, { width, height }: Partial<Size>): Size {
  const share = width ? width / natural.width : height ? height / natural.height : 1;
  const side = (given: number | undefined, own: number): number => Math.max(1, Math.round(given ?? own * share));
  return { width: side(width, natural.width), height: side(height, natural.height) };
}

export async function videoToBitmap(
  output: PageOutput,
  source: NativeSource,
  asked: Partial<Size>,
  markers: readonly FullMarker[],
): Promise<ImageBitmap> {
  const picture = await source.snapshot(sizeOf(output, asked));
  return createImageBitmap(withDrawings(picture, markers, source.frame));
}

export function toBitmap(
  output: PageOutput,
  frameSet: FrameSet,
  asked: Partial<Size>,
  markers: readonly FullMarker[] = [],
): Promise<ImageBitmap> {
  const size = sizeOf(output, asked);
  const scene = output.plainScene(frameSet, size);
  if (!scene) throw frameSet.error ?? closedError('clip');
  return createImageBitmap(
    withDrawings(snapshot(scene, size), output.projection === 'flat' ? markers : [], frameSet.index),
  );
}

/** Undefined where the frame cannot be had without taking the link from playback. */
export async function thumbnail(
  media: MediaElement,
  output: PageOutput,
  index: number,
  box: Size,
  signal: AbortSignal,
): Promise<ImageBitmap | undefined> {
  const { active, settings } = media;
  if (!active) return undefined;
  const density = Math.max(output.natural.width / box.width, output.natural.height / box.height);
  const { main } = active;
  if ('thumbnail' in main) {
    const picture = await main.thumbnail(index, sizeOf(output, { width: output.natural.width / density }));
    return picture && createImageBitmap(picture);
  }
  const packet = await readSpare(active.clip.media, active.buffer, index, signal);
  if (!packet) return undefined;
  const quality = (): Quality => ({ scale: scaleFor(density / (output.projection === 'flat' ? 1 : 4)), minScale: 1 });
  const selection = { ...settings.selection, withAlpha: false, other: undefined };
  const frameSet = await decodeFrameSet(main.decoder, packet, { selection, quality, priority: 'normal', signal });
  try {
    return toBitmap(output, frameSet, { width: output.natural.width / density });
  } finally {
    closeFrameSet(frameSet);
  }
}
