import type { Rectangle } from '../../bitstream/frame-header.js';
import { cloneFrameSet, decodeFrameSet, type FrameSet, type Quality, satisfies } from './frame-set.js';
import type { PipelineSetup } from './video-pipeline.js';

/** The frame on screen at full size: whole, or only a region of its main picture. The caller closes it. */
export async function decodeExact(
  { media, decoder, settings, output }: Omit<PipelineSetup, 'clock' | 'buffer'>,
  index: number,
  region?: Rectangle[],
  signal?: AbortSignal,
): Promise<FrameSet> {
  const frameSet = output.frameSet?.index === index ? output.frameSet : undefined;
  const quality = (): Quality => ({ scale: 1, minScale: 1, region });
  if (frameSet && satisfies(frameSet, quality)) return cloneFrameSet(frameSet);
  const selection = { ...settings.selection, ...(region && { withAlpha: false, other: undefined }) };
  // The packet on screen has been through the filters already.
  if (frameSet) selection.filters = undefined;
  const packet = frameSet?.packet ?? (await media.getPacket(index, { signal }));
  return decodeFrameSet(decoder, packet, { selection, quality, priority: 'urgent', signal });
}
