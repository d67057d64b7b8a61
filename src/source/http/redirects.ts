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

/** A page cannot follow this redirect without the risk of giving the user's headers to another origin. */
export class UnsafeRedirect extends Error {
  /** `mayPass`: the browser hides why a request failed, so the cause may be the network. */
  constructor(readonly mayPass: boolean) {
    super('Unsafe redirect');
  }
}

type Send = (target: Target, init?: RequestInit) => Promise<Response>;

/** A page cannot see where a redirect leads before the browser has sent the headers there. */
async function followUnseen(target: Target, send: Send, safeHeaders: Target['headers']): Promise<Response> {
  const { origin } = new URL(target.url);
  if (origin === globalThis.location?.origin) {
    // In this mode the browser refuses a redirect that leaves the origin.
    const response = await send(target, { mode: 'same-origin' }).catch(() => undefined);
    if (response) return response;
  }
  let response = await send({ ...target, headers: safeHeaders }).catch(() => {
    throw new UnsafeRedirect(true);
  });
  if (response.redirected && new URL(response.url).origin === origin) {
    await response.body?.cancel();
    response = await send({ ...target, url: response.url }, { redirect: 'manual' });
    if (response.ok) target.redirectedTo = response.url;
  } else if (!response.redirected && response.status >= 500) return response;
  else if (!response.redirected) throw new UnsafeRedirect(false);
  // Without the headers, the server may have led to a sign-in page.
  if (response.type !== 'opaqueredirect' && !(response.ok && response.headers.get('Content-Type')?.includes('html')))
    return response;
  target.redirectedTo = undefined;
  await response.body?.cancel();
  throw new UnsafeRedirect(false);
}

export async function follow(target: Target, init: RequestInit, range: string | undefined): Promise<Response> {
  const send: Send = ({ url, headers, credentials }, overrides) =>
    fetch(url, {
      ...init,
      ...overrides,
      credentials,
      headers: new Headers(range ? [...headers.filter(([name]) => name !== 'range'), ['range', range]] : headers),
    });
  const safeHeaders = target.headers.filter(([name]) => name === 'authorization');
  let at = target;
  let response = await send(at, { redirect: safeHeaders.length < target.headers.length ? 'manual' : 'follow' });
  for (let hops = 0; hops < MAX_REDIRECTS && response.status >= 300 && response.headers.has('Location'); hops++) {
    await response.body?.cancel();
    at = moveTarget(at, new URL(response.headers.get('Location')!, at.url).href);
    response = await send(at, { redirect: 'manual' });
  }
  if (response.type === 'opaqueredirect') response = await followUnseen(target, send, safeHeaders);
  if (response.ok && (response.redirected || at !== target)) target.redirectedTo = response.url;
  return response;
}
