// Follows redirects, and keeps the user's headers from other origins. `fetch` does that for Authorization alone.

const MAX_REDIRECTS: number = 20;

/** Where requests go. It can be posted to a worker. */
export interface Target {
  url: string;
  /** The user's. */
  headers: [string, string][];
  credentials?: RequestCredentials;
  /** Where its last request was redirected to. */
  redirectedTo?: string;
  /** A redirect has led here. */
  isRedirected?: boolean;
}

export function moveTarget({ url, headers, credentials }: Target, to: string): Target {
  return {
    url: to,
    isRedirected: true,
    credentials,
    headers: new URL(to).origin === new URL(url).origin ? headers : [],
  };
}

export async function follow(target: Target, init: RequestInit, range: string | undefined): Promise<Response> {
  const send = ({ url, headers, credentials }: Target, redirect?: RequestRedirect): Promise<Response> =>
    fetch(url, {
      ...init,
      credentials,
      redirect,
      headers: new Headers(range ? [...headers.filter(([name]) => name !== 'range'), ['range', range]] : headers),
    });
  const dropped = target.headers.filter(([name]) => name === 'authorization');
  let at = target;
  let response = await send(at, dropped.length < target.headers.length ? 'manual' : undefined);
  for (let hops = 0; hops < MAX_REDIRECTS && response.status >= 300 && response.headers.has('Location'); hops++) {
    await response.body?.cancel();
    at = moveTarget(at, new URL(response.headers.get('Location')!, at.url).href);
    response = await send(at, 'manual');
  }
  if (response.type === 'opaqueredirect') {
    // A page cannot see where a redirect leads. Only a server that refuses the bare request gets the headers again.
    const bare = await send({ ...target, headers: dropped }).catch(() => undefined);
    response = bare?.ok ? bare : await send(target);
  }
  if (response.ok && (response.redirected || at !== target)) target.redirectedTo = response.url;
  return response;
}
