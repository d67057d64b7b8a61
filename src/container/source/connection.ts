// One HTTP request, and what each way of failing means.
import { delay, forwardAbort } from '../../abort.js';
import { ApvError, messageOf } from '../../error.js';

const RETRY_DELAYS: readonly number[] = [100, 250, 500, 1000, 2000, 4000];
const SILENCE_LIMIT: number = 20000;
const SCRATCH_BYTES: number = 2 ** 18;

export interface Endpoint {
  url: URL;
  headers?: [string, string][];
  credentials?: RequestCredentials;
}

/** A failure that another try may get past. */
export class PassingFailure extends ApvError {
  constructor(message: string, options?: { cause?: unknown; status?: number }) {
    super('network', message, options);
  }
}

/** Without the query, which often holds a token. */
export function nameOf(url: URL): string {
  return `${url.protocol}//${url.host}${url.pathname}`;
}

function statusError({ url }: Endpoint, { status, statusText }: Response): ApvError {
  const answer = `The server answered ${`${status} ${statusText}`.trim()} for ${nameOf(url)}`;
  if (status >= 500 || status === 408 || status === 429) return new PassingFailure(`${answer}.`, { status });
  const reasons: Record<number, string> = {
    401: ': it wants a sign-in. Set credentials or an Authorization header',
    403: ': access is refused. Sign in, or set credentials or an Authorization header',
    404: ': the file was not found. Check the URL',
  };
  return new ApvError('network', `${answer}${reasons[status] ?? ''}.`, { status });
}

/** A browser hides why a fetch failed. If the server answers a request that needs no permission, it was CORS. */
async function refusesCors({ url }: Endpoint, signal: AbortSignal): Promise<boolean> {
  if (typeof location === 'undefined' || url.origin === location.origin) return false;
  return fetch(url, { method: 'HEAD', mode: 'no-cors', cache: 'no-store', signal }).then(
    () => true,
    () => false,
  );
}

export class Connection {
  response!: Response;
  readonly #controller: AbortController = new AbortController();
  readonly #unlink: () => void;
  #reader?: ReadableStreamDefaultReader<Uint8Array>;
  #directReader?: ReadableStreamBYOBReader;
  #scratch?: ArrayBuffer;

  /** Resolves for a success, and for 416, which says that the range lies past the end. */
  static async open(
    endpoint: Endpoint,
    request: { range?: string; method?: string },
    signal: AbortSignal | undefined,
  ): Promise<Connection> {
    const connection = new Connection(endpoint, signal);
    const headers = new Headers(endpoint.headers);
    if (request.range) headers.set('Range', `bytes=${request.range}`);
    // The HTTP cache would queue parallel ranges of one URL behind each other, and copy gigabytes to disk.
    const init: RequestInit = { method: request.method, headers, credentials: endpoint.credentials, cache: 'no-store' };
    const response = await connection.#guard(
      fetch(endpoint.url, { ...init, signal: connection.#controller.signal }),
      true,
    );
    connection.response = response;
    if (response.ok || response.status === 416) return connection;
    connection.close();
    throw statusError(endpoint, response);
  }

  private constructor(
    private readonly endpoint: Endpoint,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.#unlink = forwardAbort(signal, this.#controller);
  }

  /** A live stream may rest for any time; a file may not. */
  async next(live: boolean = false): Promise<Uint8Array | undefined> {
    this.#reader ??= this.response.body?.getReader();
    return this.#reader && (await this.#guard(this.#reader.read(), !live)).value;
  }

  /** As `next`, without a new buffer for each part. A part is valid until the next call. */
  async nextInScratch(): Promise<Uint8Array | undefined> {
    try {
      if (!this.#reader) this.#directReader ??= this.response.body?.getReader({ mode: 'byob' });
    } catch {
      // Some browsers' bodies take no buffers.
    }
    if (!this.#directReader) return this.next();
    const scratch = new Uint8Array(this.#scratch ?? new ArrayBuffer(SCRATCH_BYTES));
    const { done, value } = await this.#guard(this.#directReader.read(scratch), true);
    this.#scratch = value?.buffer;
    return done ? undefined : value;
  }

  async #guard<T>(work: Promise<T>, timed: boolean): Promise<T> {
    const timer = timed
      ? setTimeout(() => this.#controller.abort(new Error('the server stopped answering')), SILENCE_LIMIT)
      : undefined;
    try {
      return await work;
    } catch (cause) {
      this.close();
      this.signal?.throwIfAborted();
      throw new PassingFailure(`The connection for ${nameOf(this.endpoint.url)} failed (${messageOf(cause)}).`, {
        cause,
      });
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.#unlink();
    this.#controller.abort();
  }
}

/** Tries again with back-off. The count starts afresh whenever `progress` has grown. */
export async function retrying<T>(
  attempt: () => Promise<T>,
  signal: AbortSignal | undefined,
  progress: () => number = () => 0,
): Promise<T> {
  for (let failures = 0, reached = progress(); ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      if (progress() > reached) [failures, reached] = [0, progress()];
      if (!(error instanceof PassingFailure) || failures >= RETRY_DELAYS.length) throw error;
      await delay(RETRY_DELAYS[failures], signal);
    }
  }
}

/** The first request to a URL, where a failure may be a refusal that no retry will change. */
export function firstContact(endpoint: Endpoint, range: string, signal: AbortSignal): Promise<Connection> {
  let refusals = 0;
  return retrying(async () => {
    try {
      return await Connection.open(endpoint, { range }, signal);
    } catch (cause) {
      if (!(cause instanceof PassingFailure) || cause.status) throw cause;
      // One failure followed by an answer may be a dropped connection; three are not.
      if (!(await refusesCors(endpoint, signal)) || ++refusals < 3) throw cause;
      const allow =
        endpoint.credentials === 'include'
          ? 'for this origin, with Access-Control-Allow-Credentials'
          : 'for this origin';
      const remedy = `The server must send Access-Control-Allow-Origin ${allow}, and allow any headers that you set.`;
      throw new ApvError('network', `CORS refuses this page access to ${nameOf(endpoint.url)}. ${remedy}`, { cause });
    }
  }, signal);
}
