import { canPlayType } from '../media/can-play-type.js';
import type { Source } from '../playback/open-clip.js';
import { resolvedUrl } from './attributes/reflection.js';

/** The `src` attribute, or else the <source> children. Undefined if there is neither. */
export function sourcesOf(host: HTMLElement, onError: (child: Element) => void): Source[] | undefined {
  const inputOf = (owner: Element): string => (owner.getAttribute('src') ? resolvedUrl(owner, 'src') : '');
  if (host.hasAttribute('src')) return [{ input: inputOf(host) }];
  const children = [...host.querySelectorAll<HTMLSourceElement>(':scope > source')];
  if (children.length === 0) return undefined;
  return children.map((child) => ({
    input: inputOf(child),
    unfit: (!!child.type && !canPlayType(child.type)) || !matchMedia(child.media || 'all').matches,
    onError: () => onError(child),
  }));
}
