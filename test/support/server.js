// A loopback server for the tests and the benchmark. It misbehaves on demand.
//
//   PUT /clip/NAME    stores a clip          GET /log/NAME    what was asked for and sent
//   POST /refuse/NAME?status=N&query=Q    from now on, answers N to requests with that query
//   GET /clip/NAME    serves it, with any of these options:
//
//   repeat=N          the clip N times over       gap=AT,SIZE      SIZE zeros put in at byte AT
//   ranges=0          ignores Range               cors=0           no CORS headers
//   hide=1            does not expose Content-Range                head=0           refuses HEAD
//   live=BYTES,MS     chunked, BYTES every MS     cap=BYTES        sends at most so much of a range
//   status=N          always answers N            fail=N           answers 503 to the first N requests
//   drop=BYTES,N      cuts the first N responses off after BYTES   delay=MS         waits before each answer
//   hold=AT           holds back data past byte AT until POST /release/NAME
//   token=T           needs that Authorization    cookie=1         needs a cookie
//   link=MBITS,MS     behind a link of that bandwidth and round trip, until POST /link/NAME?link=MBITS,MS
//   type=T, csp=P     sets Content-Type, or a security policy
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { HEADER_BYTES, Link } from './simulation/link.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const TYPES = {
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.html': 'text/html',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.json': 'application/json',
};
const PIECE = 2 ** 18;

function virtualFile(bytes, options) {
  const [gapAt, gapSize] = options.numbers('gap') ?? [Infinity, 0];
  const read = (at, end) => {
    if (at >= gapAt && at < gapAt + gapSize) return Buffer.alloc(Math.min(end, gapAt + gapSize) - at);
    const start = (at < gapAt ? at : at - gapSize) % bytes.length;
    return bytes.subarray(start, start + Math.min(end, at < gapAt ? gapAt : end) - at);
  };
  return { size: bytes.length * (options.numbers('repeat')?.[0] ?? 1) + gapSize, read };
}

async function send(response, clip, file, [start, end], options) {
  const [piece, interval] = options.numbers('live') ?? [PIECE, 0];
  const [dropAfter, drops] = options.numbers('drop') ?? [];
  const [hold = Infinity] = options.numbers('hold') ?? [];
  const stop = clip.log.dropped < drops && end - start > dropAfter ? (clip.log.dropped++, start + dropAfter) : end;
  for (let at = start; at < stop && !response.destroyed;) {
    if (at >= hold) await clip.released;
    const part = file.read(at, Math.min(stop, at + (clip.link?.turn ?? piece), at < hold ? hold : Infinity));
    await clip.link?.carry(part.length);
    at += part.length;
    clip.log.bytes += part.length;
    await new Promise((resolve) => response.write(part, resolve));
    if (interval) await sleep(interval);
  }
  if (stop < end) await sleep(20).then(() => response.destroy());
  else response.end();
}

async function serveClip(request, response, clip, options) {
  const range =
    options.get('ranges') === '0' || options.has('live') ? null : /bytes=(\d+)-(\d*)/.exec(request.headers.range ?? '');
  clip.log.requests.push({ method: request.method, range: request.headers.range, time: Date.now() });
  clip.log.open++;
  response.on('close', () => (clip.log.open--, (clip.log.cancelled += Number(!response.writableFinished))));
  if (options.has('delay')) await sleep(Number(options.get('delay')));
  if (options.has('link')) {
    clip.link ??= new Link(...options.numbers('link'));
    // A new connection costs a round trip of its own.
    if (!request.socket.used) await clip.link.roundTrip();
    request.socket.used = true;
    await clip.link.roundTrip();
    await clip.link.carry(HEADER_BYTES);
  }
  const refusals = [
    [clip.refusal?.query === options.toString(), Number(clip.refusal?.status)],
    [options.has('status'), Number(options.get('status'))],
    [clip.log.requests.length <= Number(options.get('fail')), 503],
    [options.has('token') && request.headers.authorization !== options.get('token'), 401],
    [options.has('cookie') && !request.headers.cookie, 403],
    [options.get('head') === '0' && request.method === 'HEAD', 405],
  ];
  const refusal = refusals.find(([applies]) => applies);
  if (refusal) clip.log.refused++;
  if (refusal) return response.writeHead(refusal[1]).end();

  const file = virtualFile(clip.bytes, options);
  const start = Number(range?.[1] ?? 0);
  const end = Math.min(
    file.size,
    range?.[2] ? Number(range[2]) + 1 : Infinity,
    range ? start + Number(options.get('cap') ?? Infinity) : Infinity,
  );
  if (range && start >= file.size) return response.writeHead(416, { 'Content-Range': `bytes */${file.size}` }).end();
  response.writeHead(range ? 206 : 200, {
    'Content-Type': options.get('type') ?? 'application/octet-stream',
    ...(!options.has('live') && { 'Content-Length': end - start }),
    ...(range && { 'Content-Range': `bytes ${start}-${end - 1}/${file.size}`, 'Accept-Ranges': 'bytes' }),
    ...(options.has('csp') && { 'Content-Security-Policy': options.get('csp') }),
  });
  response.flushHeaders();
  return request.method === 'HEAD' ? response.end() : send(response, clip, file, [start, end], options);
}

/** `folders` maps the first part of a path to a folder on disk. Anything else comes from the project. */
export async function startServer(folders = {}) {
  const clips = new Map();
  const store = (name, bytes) => {
    const clip = {
      bytes: Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes),
      log: { requests: [], bytes: 0, cancelled: 0, dropped: 0, refused: 0, open: 0 },
    };
    clip.released = new Promise((resolve) => (clip.release = resolve));
    clips.set(name, clip);
    return clip;
  };

  async function handle(request, response) {
    const { pathname, searchParams: options } = new URL(request.url, 'http://127.0.0.1');
    options.numbers = (name) => options.get(name)?.split(',').map(Number);
    const [, kind, ...rest] = pathname.split('/');
    if (options.get('cors') !== '0') {
      response.setHeader('Access-Control-Allow-Origin', request.headers.origin ?? '*');
      response.setHeader('Access-Control-Allow-Credentials', 'true');
      response.setHeader('Access-Control-Allow-Methods', 'PUT, POST');
      response.setHeader('Access-Control-Allow-Headers', 'Authorization, Range, Content-Type');
      if (!options.has('hide')) response.setHeader('Access-Control-Expose-Headers', 'Content-Range');
    }
    const clip = clips.get(rest[0]);
    if (request.method === 'OPTIONS') return response.end();
    if (request.method === 'PUT') return (store(rest[0], Buffer.concat(await request.toArray())), response.end());
    if (kind === 'clip' && clip) return serveClip(request, response, clip, options);
    if (kind === 'log') return response.end(JSON.stringify(clip.log));
    if (kind === 'release') return (clip.release(), response.end());
    if (kind === 'refuse') return ((clip.refusal = Object.fromEntries(options)), response.end());
    if (kind === 'link') return (([clip.link.mbits, clip.link.latency] = options.numbers('link')), response.end());
    if (kind === 'favicon.ico') return response.end();
    if (!kind)
      return response
        .writeHead(200, { 'Content-Type': 'text/html' })
        .end('<!doctype html><html lang="en"><title>Blank</title><body></body></html>');
    const bytes = await readFile(folders[kind] ? join(folders[kind], ...rest) : join(ROOT, pathname)).catch(
      () => undefined,
    );
    if (!bytes) return response.writeHead(404).end();
    if (TYPES[extname(pathname)]) options.set('type', TYPES[extname(pathname)]);
    return serveClip(request, response, { bytes, log: { requests: [] } }, options);
  }

  const server = createServer((request, response) => handle(request, response).catch(() => response.destroy())).listen(
    0,
    '127.0.0.1',
  );
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  let count = 0;
  return {
    origin,
    clips,
    add(bytes, options = '') {
      const clip = store(`n${++count}`, bytes);
      return Object.assign(clip, { url: `${origin}/clip/n${count}?${options}` });
    },
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
