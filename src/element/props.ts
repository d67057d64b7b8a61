// What the tag takes in the templates of frameworks.
import type { Marker } from '../review/marker.js';
import type { ApvPlayer } from './apv-player.js';
import type { ApvPlayerAttributes, PlayerAttributeProperties, VideoAttributeProperties } from './attributes/types.js';

/** The properties that a framework may set on `<apv-player>`, beside its attributes. */
export type ApvPlayerProperties = Partial<
  Pick<
    ApvPlayer,
    | Exclude<keyof VideoAttributeProperties | keyof PlayerAttributeProperties, keyof ApvPlayerAttributes>
    | 'crossOrigin'
    | 'frameRate'
    | 'dynamicRange'
    | 'srcObject'
    | 'volume'
    | 'playbackRate'
    | 'headers'
    | 'renew'
    | 'range'
    | 'subclips'
    | 'zoom'
    | 'lut'
  >
> & { controlsList?: string; markers?: readonly Marker[] };

/** The attributes and the properties together. */
export type ApvPlayerInputs = Omit<ApvPlayerAttributes, 'lut'> & ApvPlayerProperties;
