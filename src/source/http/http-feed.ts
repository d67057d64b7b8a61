// A URL that is read in order.
import { concat, startsWith, totalLength } from '../../bitstream/bytes.js';
import { Connection, nameOf, TransientError } from './connection.js';
import { Endpoint } from './endpoint.js';
import { checkVersion, contentRange, type FileVersion, replacedError } from './file-version.js';
import type { Target } from './redirects.js';
import type { Feed, Reopen } from '../sequential-source.js';

/** The number of bytes that are compared to tell a stream that starts again from one that has moved on. */
const HEAD_SIZE: number = 1024;

/** A whole response, resumed when its connection drops. */
export class HttpFeed implements Feed {
  readonly reopen?: Reopen;
  readonly #controller: AbortController = new AbortController();
  #head: Uint8Array = new Uint8Array(0);
  #received: number = 0;
  #skip: number = 0;
  #skipped: number = 0;
  #backlog: Uint8Array[] = [];

  constructor(
    private readonly endpoint: Endpoint,
    private readonly version: FileVersion,
    private connection?: Connection,
  ) {
    if (version.size !== undefined) this.reopen = (offset, signal): ReturnType<Reopen> => this.#reopen(offset, signal);
  }

  /** A server that ignored one range may take the next. */
  async #reopen(offset: number, signal: AbortSignal): ReturnType<Reopen> {
    const { endpoint, version } = this;
    const connection = await endpoint.retrying((target) => this.#open(target, offset, signal), signal);
    const feed = new HttpFeed(endpoint, version, connection);
    const { response } = connection;
    feed.#received = response.status === 206 ? (contentRange(response).start ?? offset) : 0;
    if (feed.#received > 0) feed.#head = this.#head;
    return { feed, start: feed.#received };
  }

  async #open(target: Target, offset: number, signal: AbortSignal): Promise<Connection> {
    const connection = await Connection.open(target, { range: `${offset}-` }, signal);
    try {
      // A live stream is new at every look.
      if (this.version.size !== undefined) checkVersion(this.version, connection.response, target);
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  next(): Promise<Uint8Array | undefined> {
    const attempt = (): Promise<Uint8Array | undefined> =>
      this.#read().catch((error: unknown) => {
        this.connection?.close();
        this.connection = undefined;
        throw error;
      });
    return this.endpoint.retrying(attempt, this.#controller.signal, () => this.#skipped);
  }

  async #read(): Promise<Uint8Array | undefined> {
    const { size } = this.version;
    if (!this.connection && this.#received === size) return undefined;
    if (!this.connection && !(await this.#reconnect())) return undefined;
    for (;;) {
      const part = this.#backlog.shift() ?? (await this.connection!.next(size === undefined));
      if (!part && this.#received < (size ?? 0))
        throw new TransientError(`${nameOf(this.endpoint.target)} ended early.`);
      if (!part) return undefined;
      const fresh = part.subarray(this.#skip);
      this.#skip -= part.length - fresh.length;
      this.#skipped = Math.max(this.#skipped, this.#received - this.#skip);
      if (fresh.length === 0) continue;
      if (this.#head.length === this.#received && this.#received < HEAD_SIZE)
        this.#head = concat([this.#head, fresh.subarray(0, HEAD_SIZE)]);
      this.#received += fresh.length;
      this.#skipped = 0;
      return fresh;
    }
  }

  async #reconnect(): Promise<boolean> {
    const connection = await this.#open(this.endpoint.target, this.#received, this.#controller.signal);
    this.connection = connection;
    this.#backlog = [];
    this.#skip = 0;
    if (connection.response.status !== 200) return connection.response.status !== 416;
    for (let part; totalLength(this.#backlog) < this.#head.length && (part = await connection.next());)
      this.#backlog.push(part);
    if (startsWith(concat(this.#backlog), this.#head)) this.#skip = this.#received;
    else if (this.version.size !== undefined) throw replacedError(this.endpoint.target, 'content');
    return true;
  }

  cancel(): void {
    this.#controller.abort();
    this.connection?.close();
  }
}
