import { ApvError } from '../base/error.js';

/** Why a feature that works on the coded samples is not available for a clip in another codec. */
export function needsApv(feature: string, attribute?: string): ApvError {
  const reason = 'This clip is not APV, so the browser decodes it and does not give access to its samples.';
  return new ApvError('unsupported', `${feature} cannot be used. ${reason}`, { attribute });
}
