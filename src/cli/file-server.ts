// Serves the viewer, and the files that were named. A request can only choose among those, and never builds a path.
// Everything lies below a random secret in the address, so that other users of the machine or the network get nothing.
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import send from 'send';
import { isFields, joinFields, readAllFields, readFields } from './note-files.js';
import { warn } from './terminal.js';

const DIST: URL = new URL('../', import.meta.url);
/** Any other file of a card is sent as mere bytes, so that none can run as a page. */
const SAFE_TYPES: RegExp = /\.(mp4|m4v|mov|mkv|webm|ogv|vtt)$/i;

const NOTES: string = '/notes/';
const MAX_NOTES_BYTES: number = 2 ** 28;
const SECRET_BYTES: number = 16;
const WRONG_ADDRESS: string =
  'This page is disconnected: its address is from an earlier run of apv-player, or is incomplete. Open the whole address that the command printed.';

export interface FileServer {
  server: Server;
  /** The path of the viewer, with the secret in it. */
  home: string;
  /** A path that leads to `home` once. Other users can read a browser's command line, so the browser is given this. */
  invitation: string;
}

export interface Served {
  /** As the viewer lists it. A URL has none. */
  path?: string;
  url: string;
  /** Which of the command's arguments named it. */
  place?: number;
  /** With no link left in it. */
  realPath?: string;
}

/** By their addresses. */
function packageFiles(): [string, string][] {
  const within = (folder: string, address: string): [string, string][] =>
    readdirSync(new URL(folder, DIST))
      .filter((name) => /\.(js|css|svg)$/.test(name))
      .map((name) => [address + name, fileURLToPath(new URL(folder + name, DIST))]);
  return [...within('viewer/', '/'), ...within('./', '/dist/'), ...within('chunks/', '/dist/chunks/')];
}

function decoded(address: string): string {
  try {
    return decodeURIComponent(address.split('?')[0]);
  } catch {
    return '';
  }
}

/** A stored verification result holds for a file with the same real path, size and date. */
async function listed(file: Served): Promise<Served & { fileId?: string }> {
  const found = file.realPath && (await stat(file.realPath).catch(() => undefined));
  const facts = found && JSON.stringify([file.realPath, found.size, found.mtimeMs]);
  return facts ? { ...file, fileId: createHash('sha256').update(facts).digest('hex').slice(0, 32) } : file;
}

async function answerNotes(request: IncomingMessage, key: string): Promise<unknown> {
  if (request.method !== 'POST') return key ? readFields(key) : readAllFields();
  const changes = Number(request.headers['content-length']) <= MAX_NOTES_BYTES && (await json(request));
  if (!key || !isFields(changes)) throw new Error('The request does not hold notes.');
  return joinFields(key, changes);
}

function newSecretPath(): string {
  return `/${randomBytes(SECRET_BYTES).toString('hex')}/`;
}

function isBelow(address: string, secretPath: string): boolean {
  const given = Buffer.from(address).subarray(0, secretPath.length);
  return given.length === secretPath.length && timingSafeEqual(given, Buffer.from(secretPath));
}

/** `isOwnHost` keeps out a page that has pointed a name of its own at this address. */
export function createFileServer(files: readonly Served[], isOwnHost: (host: string) => boolean): FileServer {
  const home = newSecretPath();
  const invitation = newSecretPath();
  let isInvitationUsed = false;
  const page = readFileSync(new URL('viewer/index.html', DIST), 'utf8').replace(
    /<link rel="manifest"[^>]*>/,
    '<meta name="apv-card" content="card.json">',
  );
  const own = new Map(packageFiles());
  const named = new Map(files.map(({ url, realPath }) => [decoded(`/${url}`), realPath]));

  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<unknown> => {
    const refuse = (status: number, reason: string): unknown =>
      response.writeHead(status, { 'Content-Type': 'text/plain' }).end(reason);
    response.setHeader('X-Content-Type-Options', 'nosniff').setHeader('Cross-Origin-Resource-Policy', 'same-origin');
    response.setHeader('Referrer-Policy', 'no-referrer');
    if (!isOwnHost(request.headers.host ?? '')) return refuse(403, 'This server does not have that name.');
    const asked = request.url ?? '';
    if (isBelow(asked, invitation) && !isInvitationUsed) {
      isInvitationUsed = true;
      return response.writeHead(302, { Location: home }).end();
    }
    if (!isBelow(asked, home)) return refuse(403, WRONG_ADDRESS);
    const address = decoded(asked.slice(home.length - 1));
    const methods = address.startsWith(NOTES) ? ['GET', 'POST'] : ['GET', 'HEAD'];
    if (!methods.includes(request.method!)) return refuse(405, 'This server only reads the card.');
    const reply = (type: string, text: string): unknown =>
      response.writeHead(200, { 'Content-Type': type, 'Cache-Control': 'no-store' }).end(text);
    const replyJson = (value: unknown): unknown => reply('application/json', JSON.stringify(value));
    if (address === '/') return reply('text/html; charset=utf-8', page);
    if (address === '/card.json')
      return replyJson(request.method === 'HEAD' ? [] : await Promise.all(files.map(listed)));
    if (address.startsWith(NOTES))
      return answerNotes(request, address.slice(NOTES.length)).then(replyJson, ({ message }: Error) => {
        warn(`The notes cannot be read or stored: ${message}`);
        return refuse(500, message);
      });
    const file = named.get(address);
    // A file may have been replaced by a link since it was listed.
    const path = own.get(address) ?? (file && file === (await realpath(file).catch(() => '')) ? file : undefined);
    if (!path) return refuse(404, 'There is no such file here.');
    if (file && !SAFE_TYPES.test(file)) response.setHeader('Content-Type', 'application/octet-stream');
    return send(request, encodeURIComponent(path), { dotfiles: 'allow', index: false }).pipe(response);
  };
  const server = createServer((request, response) => void answer(request, response).catch(() => response.destroy()));
  return { server, home, invitation };
}
