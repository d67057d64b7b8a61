// Many small ranges in one request (RFC 9110, 14.6). A clip's sound often lies in a piece between each two frames.
import { concat } from '../bitstream/bytes.js';
import { lengthOf, type Span } from '../base/spans.js';
import { Connection } from './http/connection.js';
import { checkVersion, type FileVersion } from './http/file-version.js';
import type { Target } from './http/redirects.js';

/** Room for the boundary and the headers of one part. */
const PART_HEADER: number = 512;

export interface Part {
  offset: number;
  bytes: Uint8Array;
}

/** Undefined if the server does not answer such a request with its parts, as most storage services do not. */
export async function fetchRangeList(
  target: Target,
  version: FileVersion,
  spans: readonly Span[],
  onBytes: (count: number) => void,
  signal: AbortSignal,
): Promise<Part[] | undefined> {
  const connection = await Connection.open(target, { range: spans.map(([a, b]) => `${a}-${b - 1}`).join() }, signal);
  const chunks: Uint8Array[] = [];
  try {
    if (!connection.response.headers.get('Content-Type')?.startsWith('multipart/byteranges')) return undefined;
    checkVersion(version, connection.response, target);
    for (let room = 2 * lengthOf(spans) + PART_HEADER * spans.length, chunk; (chunk = await connection.next());) {
      if ((room -= chunk.length) < 0) return undefined;
      chunks.push(chunk);
      onBytes(chunk.length);
    }
  } finally {
    connection.close();
  }
  const body = concat(chunks);
  const parts: Part[] = [];
  for (let at = 0; ;) {
    const head = String.fromCharCode(...body.subarray(at, at + PART_HEADER));
    const found = /^.*?content-range: *bytes (\d+)-(\d+)\/(\d+).*?\r\n\r\n/is.exec(head);
    if (!found) return parts.length > 0 ? parts : undefined;
    const [offset, last, size] = found.slice(1).map(Number);
    const start = at + found[0].length;
    at = start + last + 1 - offset;
    if (last < offset || at > body.length || size !== (version.size ?? size)) return undefined;
    parts.push({ offset, bytes: body.subarray(start, at) });
  }
}
