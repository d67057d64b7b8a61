// The translations of the interface: those that are shipped, which load on demand, and those that a page adds.

/** Texts of the interface in one language. Each key is the English text, with its `{placeholders}`. */
export type Translation = Readonly<Record<string, string>>;

const SHIPPED: ReadonlyMap<string, () => Promise<{ texts: Translation }>> = new Map([
  ['de', () => import('./de.js')],
  ['es', () => import('./es.js')],
  ['fr', () => import('./fr.js')],
  ['ja', () => import('./ja.js')],
  ['ko', () => import('./ko.js')],
  ['pt', () => import('./pt.js')],
  ['zh', () => import('./zh.js')],
]);

const loaded: Map<string, Translation> = new Map();
const added: Map<string, Translation> = new Map();

/** Fires `change` when a translation has been loaded or added. */
export const translations: EventTarget = new EventTarget();

/** For `de-AT`, this gives `de` and then `de-at`. */
function tagsOf(language: string): string[] {
  const subtags = language.trim().toLowerCase().split(/[-_]/);
  return subtags.map((_, i) => subtags.slice(0, i + 1).join('-'));
}

export function addTranslation(language: string, texts: Translation): void {
  if (typeof language !== 'string' || !/^[a-z]{2,8}([-_][a-z\d]{1,8})*$/i.test(language))
    throw new TypeError("`language` must be a language tag, such as 'nl' or 'de-AT'.");
  if (typeof texts !== 'object' || !texts || Object.values(texts).some((text) => typeof text !== 'string'))
    throw new TypeError("`texts` must map English texts to their translations, such as { Play: 'Afspelen' }.");
  const tag = tagsOf(language).at(-1)!;
  added.set(tag, { ...added.get(tag), ...texts });
  translations.dispatchEvent(new Event('change'));
}

/** Loads the shipped translation for a language, if there is one. */
export async function loadTranslation(language: string): Promise<void> {
  const [tag] = tagsOf(language);
  if (loaded.has(tag) || !SHIPPED.has(tag)) return;
  loaded.set(tag, (await SHIPPED.get(tag)!()).texts);
  translations.dispatchEvent(new Event('change'));
}

/** What is known so far for a language. A page's texts win over the shipped ones, and a region's over its language's. */
export function textsFor(language: string): Translation {
  return Object.assign({}, ...tagsOf(language).flatMap((tag) => [loaded.get(tag), added.get(tag)])) as Translation;
}
