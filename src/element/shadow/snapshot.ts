// Reads the state that the interface subscribes to from the parts that own it.
import type { MediaElement } from '../../media/media-element.js';
import type { TextTracks } from '../../media/tracks/text-tracks.js';
import type { PageOutput } from '../../playback/output/page-output.js';
import { markersAt } from '../../review/marker.js';
import type { PlayerState } from '../../ui/player-model.js';
import type { Attributes } from '../attributes/attributes.js';
import type { ClipSettings } from '../attributes/clip-settings.js';
import type { MarkerList } from '../marker-list.js';
import type { Presentation } from '../presentation.js';
import type { NoticeList } from './notice-list.js';

export interface ModelParts {
  media: MediaElement;
  output: PageOutput;
  textTracks: TextTracks;
  attributes: Attributes;
  presentation: Presentation;
  notices: NoticeList;
  markers: MarkerList;
  clipSettings: ClipSettings;
}

/** The fields that are left out belong to the interface itself. */
export function snapshotOf(
  parts: ModelParts,
): Omit<PlayerState, 'panel' | 'loadedParts' | 'saveOptions' | 'isDrawing' | 'language' | 'texts' | 'subclips'> {
  const { media, output, textTracks, attributes, presentation, notices, markers } = parts;
  const { clip, active, paused, seeking, isEmpty, error, isWaiting, isStalled, showsPoster } = media;
  const { currentTime, currentFrame, targetFrame, duration, quality } = media;
  const { box, natural, format, projection, viewpoint, overrides, look, lut, comparison, hdrPath } = output;
  const { isFullscreen, fillsWindow, hasPictureInPicture, isInPictureInPicture } = presentation;
  const { chapterTrack } = textTracks;
  return {
    input: clip?.input,
    clip,
    active,
    status: { paused, seeking, isEmpty, error, isWaiting, isStalled, showsPoster },
    position: { currentTime, currentFrame, targetFrame },
    length: { duration, frameCount: clip?.media.frameCount, isIndexed: clip?.media.isIndexed },
    network: { received: active?.buffer.received, linkRate: active?.linkRate },
    seekProgress: active?.seekProgress && Math.floor(100 * active.seekProgress),
    quality: { presented: quality.presented, dropped: quality.dropped },
    settings: { ...media.settings },
    attributes: attributes.texts,
    layout: { box, natural, format, projection, viewpoint },
    color: {
      overrides,
      look,
      lut,
      comparison,
      hdrPath,
      peak: output.extended?.peak,
      highRange: output.viewport.highRange,
    },
    drawn: { frameSet: output.frameSet, scene: output.scene },
    frameError: output.presented?.error,
    presentation: { isFullscreen, fillsWindow, hasPictureInPicture, isInPictureInPicture },
    notices: { shown: notices.shown, warnings: notices.warnings },
    markers: markers.list,
    shownMarkers: markersAt(markers.list, currentFrame),
    captionModes: textTracks.captionTracks.map(({ mode }) => mode),
    cues: textTracks.shown,
    chapters: { track: chapterTrack, count: chapterTrack?.cues?.length },
  };
}
