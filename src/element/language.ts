// Keeps the interface in the language of the nearest `lang` attribute, also across shadow roots.
import type { PlayerModel } from '../ui/player-model.js';
import { loadTranslation, textsFor, translations } from '../ui/translations/registry.js';

/** The element, and then the host of each shadow tree that it lies in. */
function hostsOf(element: Element): Element[] {
  const { host } = element.getRootNode() as Partial<ShadowRoot>;
  return [element, ...(host ? hostsOf(host) : [])];
}

/** Follows the language until the returned function is called. */
export function followLanguage(element: Element, model: Pick<PlayerModel, 'set'>): () => void {
  const hosts = hostsOf(element);
  const update = (): void => {
    const nearest = hosts.map((host) => host.closest('[lang]')).find(Boolean);
    const language = nearest?.getAttribute('lang') || 'en';
    model.set({ language, texts: textsFor(language) });
    // If the translation cannot be fetched, the interface stays English, which is no reason to disturb the viewer.
    loadTranslation(language).catch(() => {});
  };
  const observer = new MutationObserver(update);
  for (const host of hosts) observer.observe(host.getRootNode(), { subtree: true, attributeFilter: ['lang'] });
  translations.addEventListener('change', update);
  update();
  return (): void => {
    observer.disconnect();
    translations.removeEventListener('change', update);
  };
}
