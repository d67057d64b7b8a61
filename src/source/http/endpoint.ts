// A URL over the time that it is in use: its server fails and comes back, and its token expires.
import { delay, untilAborted } from '../../base/abort.js';
import { ApvError, messageOf } from '../../base/error.js';
import { nameOf, TransientError, refusesCors, TooSlow } from './connection.js';
import { moveTarget, type Target, UnsafeRedirect } from './redirects.js';
import { CORS_REFUSALS, OUTAGE_TIMEOUT_MS, RETRY_DELAYS_MS } from '../tuning.js';

/** What services answer for a link that has expired. Google Cloud Storage says 400, and nginx's secure_link 410. */
const REFUSALS: readonly (number | undefined)[] = [400, 401, 403, 410];

/** What takes the place of an expired link. */
export interface Renewal {
  /** The clip's new URL. Without it, the old one stays. */
  url?: string | URL;
  /** These headers replace those of the same names. A URL on another origin gets only these. */
  headers?: RequestInit['headers'];
}

/** Called when a server that has served the clip answers 400, 401, 403 or 410. */
export type Renew = () => Promise<Renewal | void> | Renewal | void;

export function baseUrl(): string | undefined {
  return globalThis.document?.baseURI ?? globalThis.location?.href;
}

/** The server is there, but does not let this page read the file. */
export class CorsError extends ApvError {}

function corsError(target: Target, cause: unknown): ApvError {
  const allow = target.credentials === 'include' ? ', with Access-Control-Allow-Credentials' : '';
  const remedy = `The server must send Access-Control-Allow-Origin for this origin${allow}, and allow any headers that you set.`;
  return new CorsError('network', `CORS refuses this page access to ${nameOf(target)}. ${remedy}`, { cause });
}

function expiredError(target: Target, cause: ApvError): ApvError {
  const answer = cause.status ? `HTTP ${cause.status}` : 'by CORS';
  const message = `The server now refuses ${nameOf(target)} (${answer}). The link may have expired: load the clip by a new one, or let \`renew\` give one.`;
  return new ApvError('network', message, { cause, status: cause.status });
}

export class Endpoint {
  #served: boolean = false;
  /** Retry-After holds back all requests. */
  #notBefore: number = 0;
  #renewal?: Promise<void>;
  /** Where `given` was redirected to. A redirector is often slow or rate-limited, so it is asked only after a failure. */
  #redirected?: Target;
  /** `given` has been redirected before. */
  redirects: boolean = false;

  constructor(
    private given: Target,
    private readonly renew?: Renew,
  ) {}

  get target(): Target {
    const { given } = this;
    if (given.redirectedTo) this.#redirected = moveTarget(given, given.redirectedTo);
    this.redirects ||= !!given.redirectedTo;
    given.redirectedTo = undefined;
    return this.#redirected ?? this.given;
  }

  /** Tries again with back-off. The count starts afresh whenever `progress` has grown. */
  async retrying<T>(
    attempt: (target: Target) => Promise<T>,
    signal: AbortSignal,
    progress: () => number = () => 0,
  ): Promise<T> {
    const fresh = { failures: 0, refusals: 0, renewed: false, redirectedAgain: false };
    for (let tries = { ...fresh, since: performance.now(), reached: progress() }; ;) {
      while (performance.now() < this.#notBefore) await delay(this.#notBefore - performance.now() + 1, signal);
      const { target } = this;
      try {
        const result = await attempt(target);
        this.#served = true;
        return result;
      } catch (error) {
        if (!(error instanceof ApvError)) throw error;
        if (progress() > tries.reached) tries = { ...fresh, since: performance.now(), reached: progress() };
        const passing = error instanceof TransientError;
        const tooSlow = error instanceof TooSlow;
        const refused = passing ? !tooSlow && tries.failures > 0 : !!error.status;
        if (target.isRedirected && refused && !tries.redirectedAgain) {
          tries.redirectedAgain = true;
          if (target === this.#redirected) this.#redirected = undefined;
          continue;
        }
        const denied = this.#served && REFUSALS.includes(error.status);
        if (!passing && !denied) throw error;
        // A refusal often lacks the CORS headers, and then the browser hides its status.
        const isUnexplained = passing && !tooSlow && !error.status && !(error.cause instanceof UnsafeRedirect);
        if (isUnexplained && (await refusesCors(target, signal))) tries.refusals++;
        const hidden = tries.refusals >= CORS_REFUSALS;
        if (hidden && !this.#served) throw corsError(target, error);
        if ((denied || hidden) && this.renew && !tries.renewed) {
          tries.renewed = true;
          if (target === this.target) await untilAborted((this.#renewal ??= this.#callRenew(this.renew)), signal);
          continue;
        }
        if (!passing) throw expiredError(target, error);
        const outOfTime = performance.now() + error.retryAfter - tries.since > OUTAGE_TIMEOUT_MS;
        if (outOfTime || (!this.#served && tries.failures >= RETRY_DELAYS_MS.length))
          throw hidden ? expiredError(target, error) : error;
        this.#notBefore = Math.max(this.#notBefore, performance.now() + error.retryAfter);
        await delay(RETRY_DELAYS_MS[Math.min(tries.failures++, RETRY_DELAYS_MS.length - 1)], signal);
      }
    }
  }

  async #callRenew(renew: Renew): Promise<void> {
    const target = this.given;
    try {
      const { url = target.url, headers } = (await Promise.resolve().then(renew)) ?? {};
      const { href } = new URL(url, baseUrl() ?? target.url);
      const merged = new Map([...moveTarget(target, href).headers, ...new Headers(headers)]);
      this.given = { url: href, headers: [...merged], credentials: target.credentials };
      this.#redirected = undefined;
    } catch (cause) {
      const message = `The link to ${nameOf(target)} may have expired, and \`renew\` failed: ${messageOf(cause)}`;
      throw new ApvError('network', message, { cause });
    } finally {
      this.#renewal = undefined;
    }
  }
}
