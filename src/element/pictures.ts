// Pictures of the clip for use outside the player's box. It loads on first use.
import { closedError } from '../base/error.js';
import type { MediaElement } from '../media/media-element.js';
import { readSpare } from '../playback/buffer/read-spare.js';
import type { PageOutput } from '../playback/output/page-output.js';
import { closeFrameSet, decodeFrameSet, type FrameSet, type Quality } from '../playback/video/frame-set.js';
import { withDrawings } from '../render/drawings.js';
import { scaleFor } from '../render/footprint.js';
import type { Size } from '../render/placement.js';
import { snapshot } from '../render/snapshot.js';
import type { FullMarker } from '../review/marker.js';

/** A side that is not given follows the other, in the picture's own shape. */
export function toBitmap(
  output: PageOutput,
  frameSet: FrameSet,
  { width, height }: Partial<Size>,
  markers: readonly FullMarker[] = [],
): Promise<ImageBitmap> {
  const { natural } = output;
  const side = (given: number | undefined, own: number): number =>
    Math.max(1, Math.round(given ?? own * (width ? width / natural.width : height ? height / natural.height : 1)));
  const size = { width: side(width, natural.width), height: side(height, natural.height) };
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
  const packet = active && (await readSpare(active.clip.media, active.buffer, index, signal));
  if (!active || !packet) return undefined;
  const density = Math.max(output.natural.width / box.width, output.natural.height / box.height);
  const quality = (): Quality => ({ scale: scaleFor(density / (output.projection === 'flat' ? 1 : 4)), minScale: 1 });
  const selection = { ...settings.selection, withAlpha: false, other: undefined };
  const frameSet = await decodeFrameSet(active.decoder, packet, { selection, quality, priority: 'normal', signal });
  try {
    return toBitmap(output, frameSet, { width: output.natural.width / density });
  } finally {
    closeFrameSet(frameSet);
  }
}
