// What the tag takes in the templates of frameworks.
import type { Marker } from '../review/marker.js';
import type { ApvPlayer } from './apv-player.js';
import type { AttributesOf } from './attributes/attribute.js';
import type { PLAYER_ATTRIBUTES, VIDEO_ATTRIBUTES } from './attributes/table.js';

/** Every attribute of `<apv-player>`, by its name in HTML. */
export type ApvPlayerAttributes = AttributesOf<typeof VIDEO_ATTRIBUTES> & AttributesOf<typeof PLAYER_ATTRIBUTES>;

/** The properties that a framework may set on `<apv-player>`, beside its attributes. */
export type ApvPlayerProperties = Partial<
  Pick<
    ApvPlayer,
    | Exclude<
        keyof typeof VIDEO_ATTRIBUTES | keyof typeof PLAYER_ATTRIBUTES,
        keyof ApvPlayerAttributes | 'controlsList'
      >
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
