// One HTTP request, and what each way of failing means.
import { forwardAbort, untilAborted } from '../../base/abort.js';
import { ApvError, messageOf } from '../../base/error.js';
import { follow, type Target, UnsafeRedirect } from './redirects.js';
import { CORS_CHECK_TIMEOUT_MS, SILENCE_TIMEOUT_MS } from '../tuning.js';

/** A failure that another try may get past. */
export class TransientError extends ApvError {
  /** The milliseconds that the server asked us to wait. */
  retryAfter: number = 0;

  constructor(message: string, options?: { cause?: unknown; status?: number }) {
    super('network', message, options);
  }
}

/** The server is reached, but sends too little or nothing. */
export class TooSlow extends TransientError {}

/** Without the query, which often holds a token. */
export function nameOf({ url }: { url: string }): string {
  const { protocol, host, pathname } = new URL(url);
  return `${protocol}//${host}${pathname}`;
}

/** Retry-After is a number of seconds, or a date (RFC 9110, 10.2.3). */
function retryAfter(headers: Headers): number {
  const value = headers.get('Retry-After') ?? '';
  if (/^\d+$/.test(value)) return 1000 * Number(value);
  return Math.max(0, Date.parse(value) - (Date.parse(headers.get('Date') ?? '') || Date.now())) || 0;
}

function statusError(target: Target, { status, statusText, headers }: Response): ApvError {
  const answer = `The server answered ${`${status} ${statusText}`.trim()} for ${nameOf(target)}`;
  if (status >= 500 || status === 408 || status === 429)
    return Object.assign(new TransientError(`${answer}.`, { status }), { retryAfter: retryAfter(headers) });
  const reasons: Record<number, string> = {
    401: ': it wants a sign-in. Set credentials or an Authorization header',
    403: ': access is refused. Sign in, or set credentials or an Authorization header',
    404: ': the file was not found. Check the URL',
  };
  return new ApvError('network', `${answer}${reasons[status] ?? ''}.`, { status });
}

function redirectError(target: Target, cause: UnsafeRedirect): ApvError {
  const message = `${nameOf(target)} redirects, and the redirect cannot be followed without your headers. They are never sent where another origin could get them. Use the final URL, or a signed URL.`;
  return cause.mayPass ? new TransientError(message, { cause }) : new ApvError('network', message, { cause });
}

/** A browser hides why a fetch failed. If the server answers a request that needs no permission, it was CORS. */
export async function refusesCors({ url }: Target, signal: AbortSignal): Promise<boolean> {
  if (typeof location === 'undefined' || new URL(url).origin === location.origin) return false;
  const check = new AbortController();
  const unlink = forwardAbort(signal, check);
  const timer = setTimeout(() => check.abort(), CORS_CHECK_TIMEOUT_MS);
  const answer = await fetch(url, { method: 'HEAD', mode: 'no-cors', cache: 'no-store', signal: check.signal }).catch(
    () => undefined,
  );
  clearTimeout(timer);
  unlink();
  return !!answer;
}

export class Connection {
  response!: Response;
  readonly #controller: AbortController = new AbortController();
  readonly #unlink: () => void;
  #reader?: ReadableStreamDefaultReader<Uint8Array>;
  #directReader?: ReadableStreamBYOBReader;

  /** Resolves for a success, and for 416, which says that the range lies past the end. */
  static async open(
    target: Target,
    request: { range?: string; method?: string },
    signal: AbortSignal | undefined,
  ): Promise<Connection> {
    const connection = new Connection(target, signal);
    // The HTTP cache would queue parallel ranges of one URL behind each other, and copy gigabytes to disk.
    const init: RequestInit = { method: request.method, cache: 'no-store', signal: connection.#controller.signal };
    const response = await connection.#guard(follow(target, init, request.range && `bytes=${request.range}`), true);
    connection.response = response;
    if (response.ok || response.status === 416) return connection;
    connection.close();
    throw statusError(target, response);
  }

  private constructor(
    private readonly target: Target,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.#unlink = forwardAbort(signal, this.#controller);
  }

  /** A live stream may rest for any time; a file may not. */
  async next(live: boolean = false): Promise<Uint8Array | undefined> {
    this.#reader ??= this.response.body?.getReader();
    return this.#reader && (await this.#guard(this.#reader.read(), !live)).value;
  }

  /** As `next`, but where the browser can, the part comes in the memory of `room`, which is detached. */
  async nextInto(room: Uint8Array<ArrayBuffer>): Promise<Uint8Array | undefined> {
    try {
      if (!this.#reader) this.#directReader ??= this.response.body?.getReader({ mode: 'byob' });
    } catch {
      // Some browsers' bodies take no buffers.
    }
    if (!this.#directReader) return this.next();
    const { done, value } = await this.#guard(this.#directReader.read(room), true);
    return done ? undefined : value;
  }

  async #guard<T>(work: Promise<T>, timed: boolean): Promise<T> {
    const giveUp = (): void => this.#controller.abort(new TooSlow('the server stopped answering'));
    const timer = timed ? setTimeout(giveUp, SILENCE_TIMEOUT_MS) : undefined;
    try {
      // Node leaves a read pending for ever if its response is aborted at the wrong moment.
      return await untilAborted(work, this.#controller.signal);
    } catch (cause) {
      this.close();
      this.signal?.throwIfAborted();
      if (cause instanceof UnsafeRedirect) throw redirectError(this.target, cause);
      const Failure = cause instanceof TooSlow ? TooSlow : TransientError;
      throw new Failure(`The connection for ${nameOf(this.target)} failed (${messageOf(cause)}).`, { cause });
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.#unlink();
    this.#controller.abort();
  }
}
