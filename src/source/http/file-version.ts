// Tells whether a response is of the same file as the first one.
// The responses are compared with each other, because If-Range would cost other origins a preflight for each request.
import { ApvError } from '../../base/error.js';
import { nameOf } from './connection.js';
import type { Target } from './redirects.js';

/** Each is absent where the server does not send it, or CORS hides it. */
export interface FileVersion {
  size?: number;
  etag?: string;
  lastModified?: string;
  type?: string;
  /** The file that a redirect led to. Another mirror's copy has another date. */
  mirror?: string;
}

export function contentRange({ headers }: Response): { start?: number; total?: number } {
  const [, start, total] = /bytes (?:(\d+)-\d+|\*)\/(\d+)?/.exec(headers.get('Content-Range') ?? '') ?? [];
  return { start: start ? Number(start) : undefined, total: total ? Number(total) : undefined };
}

function contentLength({ headers }: Response): number | undefined {
  const length = headers.get('Content-Length');
  return length && !headers.has('Content-Encoding') ? Number(length) : undefined;
}

export function versionOf(response: Response): FileVersion {
  const header = (name: string): string | undefined => response.headers.get(name) ?? undefined;
  return {
    size: response.status === 200 ? contentLength(response) : contentRange(response).total,
    // A proxy may weaken the tag of some responses.
    etag: header('ETag')?.replace(/^W\//, ''),
    lastModified: header('Last-Modified'),
    type: header('Content-Type'),
  };
}

export function replacedError(target: Target, what: string): ApvError {
  return new ApvError(
    'network',
    `${nameOf(target)} changed on the server while it was open (its ${what} is new). Load it again.`,
  );
}

export function checkVersion(known: FileVersion, response: Response, target: Target): void {
  const found = versionOf(response);
  const { status } = response;
  if (status !== 416 && found.type !== known.type && found.type?.startsWith('text/html')) {
    const message = `The server now sends a web page (HTTP ${status}) in place of the video. The sign-in may have expired.`;
    throw new ApvError('network', message, { status });
  }
  const differs = (name: keyof FileVersion): boolean =>
    known[name] !== undefined && found[name] !== undefined && known[name] !== found[name];
  if (differs('size') || (status === 416 && known.size !== undefined)) throw replacedError(target, 'length');
  if (status === 416 || (known.mirror && known.mirror !== nameOf(response))) return;
  if (differs('etag')) throw replacedError(target, 'ETag');
  // Mirrors of one file have the same tag, but not always the same date.
  if (differs('lastModified') && !(known.etag && found.etag)) throw replacedError(target, 'Last-Modified');
}
