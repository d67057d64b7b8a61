// A network link: a round trip for each request, and a bandwidth that all responses share in turn.
import { join, text } from '../files/bytes.js';

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
/** Milliseconds of unused time that can be made up for, since timers fire late. */
const BURST = 5;

export class Link {
  #freeAt = 0;

  /** Both can be changed at any time. At 0 Mbit/s nothing passes. */
  constructor(mbits, latency) {
    Object.assign(this, { mbits, latency });
  }

  /** The bytes to send in one turn. */
  get turn() {
    return Math.max(2048, Math.min(65536, Math.round(250 * this.mbits)));
  }

  roundTrip() {
    return sleep(this.latency);
  }

  async carry(bytes) {
    while (this.mbits === 0) await sleep(20);
    this.#freeAt = Math.max(this.#freeAt, performance.now() - BURST) + bytes / (125 * this.mbits);
    if (this.#freeAt > performance.now()) await sleep(this.#freeAt - performance.now());
  }
}

export const MULTIPART = 'multipart/byteranges; boundary=0042';

/** The body for a list of ranges, each as [first, last]. */
export function multipart(ranges, size, read) {
  const parts = ranges.map(([first, last]) => [
    text(
      `\r\n--0042\r\nContent-Type: video/mp4\r\nContent-Range: bytes ${first}-${Math.min(last, size - 1)}/${size}\r\n\r\n`,
    ),
    read(first, Math.min(last + 1, size)),
  ]);
  return join(parts, text('\r\n--0042--\r\n'));
}

/** Headers take about so many bytes of the link. */
export const HEADER_BYTES = 300;

/**
 * Stands in for `fetch` on a fake clock: a file behind a link, with a browser's six connections.
 * `answer` may give a response in place of the server's.
 */
export function remoteFile(bytes, mbits, latency = 40) {
  const file = { url: 'https://media.test/clip', bytes, link: new Link(mbits, latency), requests: [], sent: 0 };
  const queue = [];
  let open = 0;
  file.fetch = async (url, { headers, signal }) => {
    if (++open > 6) await new Promise((resolve) => queue.push(resolve));
    let done = false;
    const release = () => done || ((done = true), open--, queue.shift()?.());
    signal.addEventListener('abort', release);
    if (signal.aborted) release();
    const ranges = headers.get('Range').slice(6).split(',');
    const spanOf = (range) => range.split('-').map((digits) => (digits ? Number(digits) : Infinity));
    // Of a list of ranges it sends the first, unless it `takesLists`.
    const [start, last] = spanOf(ranges[0]);
    const request = { url, headers, start, end: Math.min(file.bytes.length, last + 1), at: performance.now() };
    file.requests.push(request);
    await file.link.roundTrip();
    await file.link.carry(HEADER_BYTES);
    signal.throwIfAborted();
    const answer = await (async () => file.answer?.(request))().catch((error) => (release(), Promise.reject(error)));
    if (answer instanceof Response) return (release(), answer);
    if (ranges.length > 1 && file.takesLists) {
      const body = multipart(ranges.map(spanOf), file.bytes.length, (from, to) => file.bytes.subarray(from, to));
      for (let left = body.length; left > 0; left -= file.link.turn)
        await file.link.carry(Math.min(left, file.link.turn));
      release();
      file.sent += body.length;
      return new Response(body, { status: 206, headers: { 'Content-Type': MULTIPART } });
    }
    let carriedAt = 0;
    const [from, end] = answer === 'whole' ? [0, file.bytes.length] : [start, request.end];
    let at = from;
    const pull = async (controller) => {
      // Larger parts than the server's, for fewer timers: 8 ms of the link.
      const part = file.bytes.subarray(
        at,
        Math.min(end, at + Math.max(file.link.turn, Math.min(65536, 1000 * file.link.mbits))),
      );
      // TCP that loses packets holds each connection to a rate of its own.
      if (file.mbitsEach) {
        carriedAt = Math.max(carriedAt, performance.now() - BURST) + part.length / (125 * file.mbitsEach);
        await Promise.all([file.link.carry(part.length), sleep(carriedAt - performance.now())]);
      } else await file.link.carry(part.length);
      if (signal.aborted) return controller.error(signal.reason);
      file.sent += part.length;
      controller.enqueue(part);
      if ((at += part.length) === end) (controller.close(), release());
    };
    const length =
      answer === 'whole'
        ? { 'Content-Length': end }
        : { 'Content-Range': `bytes ${from}-${end - 1}/${file.bytes.length}` };
    return new Response(new ReadableStream({ pull }), {
      status: answer === 'whole' ? 200 : 206,
      headers: { ...length, ...file.headers },
    });
  };
  globalThis.fetch = file.fetch;
  return file;
}
