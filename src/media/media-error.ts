import type { ApvError } from '../base/error.js';

/** A MediaError, with the {@link ApvError} that caused it. */
export interface PlayerError {
  /** 2 for the network, 3 for decoding, 4 for a source that cannot be used, as in MediaError. */
  readonly code: number;
  /** What happened and what to do, in English. */
  readonly message: string;
  /** The error behind it, which has the kind and any HTTP status. */
  readonly cause: ApvError;
  /** The code for a load that the user aborted. */
  readonly MEDIA_ERR_ABORTED: 1;
  /** The code for a failure of the network. */
  readonly MEDIA_ERR_NETWORK: 2;
  /** The code for a clip that cannot be decoded. */
  readonly MEDIA_ERR_DECODE: 3;
  /** The code for a source that cannot be used. */
  readonly MEDIA_ERR_SRC_NOT_SUPPORTED: 4;
}

export const SOURCE_NOT_SUPPORTED: number = 4;

/** As with <video>, whatever fails before the metadata is known counts as a source that cannot be used. */
export function toPlayerError(cause: ApvError, hasMetadata: boolean): PlayerError {
  const code = !hasMetadata || cause.code === 'environment' ? SOURCE_NOT_SUPPORTED : cause.code === 'network' ? 2 : 3;
  const error: PlayerError = {
    code,
    message: cause.message,
    cause,
    MEDIA_ERR_ABORTED: 1,
    MEDIA_ERR_NETWORK: 2,
    MEDIA_ERR_DECODE: 3,
    MEDIA_ERR_SRC_NOT_SUPPORTED: 4,
  };
  // MediaError has no constructor. The error's own members hide the prototype's, which would throw.
  return Object.setPrototypeOf(error, globalThis.MediaError?.prototype ?? Object.prototype) as PlayerError;
}
