// The types that follow from the table of attributes. The build spells them out, so that the package's declarations
// need not expose the table: see scripts/spell-out-types.ts.
import type { AttributesOf, PropertiesOf } from './attribute.js';
import type { PLAYER_ATTRIBUTES, VIDEO_ATTRIBUTES } from './table.js';

/** The properties that reflect the attributes which `<apv-player>` shares with `<video>`. */
export type VideoAttributeProperties = PropertiesOf<typeof VIDEO_ATTRIBUTES>;

/** The properties that reflect the attributes which only `<apv-player>` has. */
export type PlayerAttributeProperties = PropertiesOf<typeof PLAYER_ATTRIBUTES>;

/** Every attribute of `<apv-player>`, by its name in HTML. */
export type ApvPlayerAttributes = AttributesOf<typeof VIDEO_ATTRIBUTES> & AttributesOf<typeof PLAYER_ATTRIBUTES>;
