import { createFilterChain, type FilterChain } from '../../bitstream/filters/registry.js';
import { OpenMedia } from '../../container/media.js';
import type { FullMarker } from '../../review/marker.js';
import type { PlayerModel } from '../../ui/player-model.js';

export interface SavedRange {
  from: number;
  /** Infinity for the clip's end, wherever that turns out to be. */
  to: number;
  /** As far as the clip is known. */
  last: number;
  /** The bytes of its frames. */
  size: number;
}

/** From the in to the out point. A live clip is saved as far as it has come. */
export function savedRange(
  { playback, settings }: PlayerModel,
  { samples, frameCount, firstAvailable, isIndexed }: OpenMedia,
): SavedRange {
  const { from = 0, to = Infinity } = settings.range ?? {};
  const first = Math.max(from, firstAvailable);
  const last = Math.min(to, frameCount - 1);
  return {
    from: first,
    to: playback.duration === Infinity || (to !== Infinity && isIndexed) ? last : to,
    last,
    size: samples.endOffset(last) - samples.offset(first),
  };
}

/** Gives the filters in the Save panel's field, or else the element's. Throws if they are not valid. */
export function savedFilters({ saveOptions: { filters }, settings }: PlayerModel): FilterChain | undefined {
  return filters === null ? settings.selection.filters : filters.trim() ? createFilterChain(filters) : undefined;
}

/** Gives the markers whose drawings go into a still or an export. */
export function savedMarkers({ saveOptions, markers, picture }: PlayerModel): readonly FullMarker[] {
  return saveOptions.drawings && picture.projection === 'flat' ? markers.list : [];
}
