// A URL that is read in order.
import { concat, copyOf, startsWith, totalLength } from '../../bitstream/bytes.js';
import { ApvError } from '../../error.js';
import { Connection, type Endpoint, nameOf, PassingFailure, retrying } from './connection.js';
import type { Feed } from './sequential-source.js';

/** So many bytes tell a stream that starts again from one that has moved on. */
const HEAD_SIZE: number = 1024;

/** A whole response, resumed when its connection drops. */
export class HttpFeed implements Feed {
  readonly #controller: AbortController = new AbortController();
  #head: Uint8Array = new Uint8Array(0);
  #received: number = 0;
  #skip: number = 0;
  #skipped: number = 0;
  #backlog: Uint8Array[] = [];

  constructor(
    private readonly endpoint: Endpoint,
    private readonly size: number | undefined,
    private connection?: Connection,
  ) {}

  next(): Promise<Uint8Array | undefined> {
    const attempt = (): Promise<Uint8Array | undefined> =>
      this.#read().catch((error: unknown) => {
        this.connection?.close();
        this.connection = undefined;
        throw error;
      });
    return retrying(attempt, this.#controller.signal, () => this.#skipped);
  }

  async #read(): Promise<Uint8Array | undefined> {
    if (!this.connection && !(await this.#reconnect())) return undefined;
    for (;;) {
      const part = this.#backlog.shift() ?? (await this.connection!.next(this.size === undefined));
      if (!part && this.#received < (this.size ?? 0))
        throw new PassingFailure(`${nameOf(this.endpoint.url)} ended early.`);
      if (!part) return undefined;
      const fresh = part.subarray(this.#skip);
      this.#skip -= part.length - fresh.length;
      this.#skipped = Math.max(this.#skipped, this.#received - this.#skip);
      if (fresh.length === 0) continue;
      if (this.#head.length < HEAD_SIZE) this.#head = copyOf(concat([this.#head, fresh.subarray(0, HEAD_SIZE)]));
      this.#received += fresh.length;
      this.#skipped = 0;
      return fresh;
    }
  }

  async #reconnect(): Promise<boolean> {
    const connection = await Connection.open(this.endpoint, { range: `${this.#received}-` }, this.#controller.signal);
    this.connection = connection;
    this.#backlog = [];
    this.#skip = 0;
    if (connection.response.status !== 200) return connection.response.status !== 416;
    for (let part; totalLength(this.#backlog) < this.#head.length && (part = await connection.next());)
      this.#backlog.push(part);
    if (startsWith(concat(this.#backlog), this.#head)) this.#skip = this.#received;
    else if (this.size !== undefined)
      throw new ApvError('network', `${nameOf(this.endpoint.url)} changed on the server. Load it again.`);
    return true;
  }

  cancel(): void {
    this.#controller.abort();
    this.connection?.close();
  }
}
