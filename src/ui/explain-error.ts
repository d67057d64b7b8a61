// An ApvError's message is English. In another language the viewer reads a sentence about its kind.
import type { ApvError, ApvErrorCode } from '../base/error.js';
import { fillIn } from './fill-in.js';
import type { Translation } from './translations/registry.js';

type Failure = Pick<ApvError, 'code' | 'status' | 'frame' | 'attribute'>;
type Lookup = (text: string, values?: Record<string, string | number>) => string | undefined;

function lookupIn(texts: Translation): Lookup {
  return (text, values) => texts[text] && fillIn(texts[text], values);
}

/** Explains why a clip or a frame cannot be shown. Gives undefined where there is no translation. */
export function explainError({ code, status }: Failure, texts: Translation): string | undefined {
  const t = lookupIn(texts);
  if (status === 404) return t('The video was not found.');
  if (status === 401 || status === 403 || status === 410)
    return t('You have no access to this video, or its link has expired.');
  const sentences: Record<ApvErrorCode, string | undefined> = {
    network: t('The video could not be loaded. Check your connection, and try again.'),
    unrecognized: t('The file is not a video.'),
    unsupported: t('The format of the video is not supported.'),
    corrupt: t('The file is damaged.'),
    limit: t('The video exceeds the limits of the player.'),
    environment: t('The browser lacks a feature that the player needs. Update it, or turn on hardware acceleration.'),
  };
  return sentences[code];
}

/** The same for something that playback got past. */
export function explainWarning({ code, frame, attribute }: Failure, texts: Translation): string | undefined {
  const t = lookupIn(texts);
  if (attribute) return t('The setting "{name}" could not be applied.', { name: attribute });
  if (code === 'corrupt' && frame !== undefined) return t('Frame {frame} is damaged.', { frame });
  if (code === 'corrupt') return t('Part of the file is damaged. The rest is played.');
  if (code === 'network') return t('Part of the video could not be loaded.');
  if (code === 'environment') return t('A feature of the player does not work in this browser.');
  return t('Part of the video is not supported, so the picture or the audio may be incomplete.');
}
