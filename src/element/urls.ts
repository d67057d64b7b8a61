/** Undefined if it is no URL. `URL.canParse` is newer than the oldest browsers that play. */
export function parseUrl(text: string, base: string): URL | undefined {
  try {
    return new URL(text, base);
  } catch {
    return undefined;
  }
}
