// apv-player: defines <apv-player>, and offers all of apv-player/core as well.
import { ApvPlayer } from './element/apv-player.js';
import { define } from './ui/define.js';

export * from './common-api.js';
export { fileTarget, remux, transcode } from './element/export-functions.js';
export type { TranscodeOptions, VideoCodec } from './transcode/options.js';
export { ApvPlayer, type ApvPlayerEventMap } from './element/apv-player.js';
export type { VideoLikeElement } from './element/video-like-element.js';
export type { DynamicRange } from './playback/output/dynamic-range.js';
export type { Probe } from './playback/video/probe.js';
export type { Eye, Projection, Zoom } from './render/viewpoint.js';
export type { AudioTrack, AudioTrackList } from './media/tracks/audio-tracks.js';
export type { FrameRange, FullMarker, Marker, MarkerColor, Shape, Subclip } from './review/marker.js';
export type { ClipTiming } from './review/clip-timing.js';
export type { ClipInfo } from './review/clip-info.js';
export { defaultBitrate } from './transcode/sizes.js';
export type { ColorOptions } from './color/options.js';
export { download } from './ui/download.js';
export type {
  ApvPlayerAttributes,
  PlayerAttributeProperties,
  VideoAttributeProperties,
} from './element/attributes/types.js';
export type { ApvPlayerInputs, ApvPlayerProperties } from './element/props.js';
export type { Point } from './element/coordinates.js';
export type { Translation } from './ui/translations/registry.js';
export type { SaveOptions } from './ui/save-options.js';
export type { PlayerError } from './media/media-error.js';

declare global {
  interface HTMLElementTagNameMap {
    'apv-player': ApvPlayer;
  }
}

define('apv-player', ApvPlayer);
