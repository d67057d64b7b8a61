import { once } from 'node:events';
import { realpath, stat } from 'node:fs/promises';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import { basename, relative, resolve, sep } from 'node:path';
import { createFileServer, type Served } from './file-server.js';
import { filesIn } from './inputs.js';
import { isWebUrl, localPath } from './paths.js';
import { print, UsageError, warn } from './terminal.js';

/** Earlier releases kept notes in the browser, by port, and the viewer still looks for those. */
const DEFAULT_PORT: number = 8427;
const PORTS_TRIED: number = 100;
const LOOPBACK: readonly string[] = ['localhost', '127.0.0.1', '::1'];

export interface ViewOptions {
  open: boolean;
  port?: string;
  host: string;
}

async function servedBy(given: string, place: number): Promise<Served[]> {
  if (isWebUrl(given)) return [{ url: given }];
  const named = localPath(given);
  const root = await realpath(named).catch(() => {
    throw new UsageError(`${given} is not a file, a folder or a subcommand. Try --help.`);
  });
  const isInside = (real: string): boolean => real === root || real.startsWith(root.endsWith(sep) ? root : root + sep);
  const files: Served[] = [];
  for await (const { file, error } of filesIn(root, { follows: isInside })) {
    if (error) warn(`${file}: ${error.message}`);
    if (!(await stat(file).catch(() => undefined))?.isFile()) continue;
    const parts = [basename(resolve(named)).replace(/^\.+/, ''), ...relative(root, file).split(sep)].filter(Boolean);
    files.push({
      path: parts.join('/'),
      url: `clips/${place}/${parts.map(encodeURIComponent).join('/')}`,
      place,
      realPath: await realpath(file),
    });
  }
  return files;
}

/** Takes the next free port. */
async function listen(server: Server, host: string, first: number): Promise<AddressInfo> {
  for (let port = first; ; port++) {
    try {
      await once(server.listen(port, host), 'listening');
      return server.address() as AddressInfo;
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      if (code !== 'EADDRINUSE' || port >= first + PORTS_TRIED)
        throw new Error(`It cannot listen on ${host}: ${message}`, { cause });
    }
  }
}

const inUrl = (host: string): string => (host.includes(':') ? `[${host}]` : host.toLowerCase());

export async function view(
  paths: string[],
  { open, port: wanted = String(DEFAULT_PORT), host }: ViewOptions,
): Promise<void> {
  if (!/^\d+$/.test(wanted) || Number(wanted) > 65535) throw new UsageError('--port must be a number from 0 to 65535.');
  const files = (await Promise.all(paths.map(servedBy))).flat();
  const ownHosts = new Set<string>();
  const { server, home, invitation } = createFileServer(files, (asked) => ownHosts.has(asked.toLowerCase()));
  const { address, port } = await listen(server, host, Number(wanted));
  const isEverywhere = address === '0.0.0.0' || address === '::';
  const addresses = (): string[] =>
    Object.values(networkInterfaces()).flatMap((list = []) => list.map((entry) => entry.address));
  for (const name of [
    host,
    address,
    ...LOOPBACK,
    ...(isEverywhere ? [hostname(), `${hostname()}.local`, ...addresses()] : []),
  ])
    ownHosts.add(port === 80 ? inUrl(name) : `${inUrl(name)}:${port}`);
  const origin = `http://${inUrl(isEverywhere ? '127.0.0.1' : host)}:${port}`;
  print(origin + home);
  if (!LOOPBACK.includes(address)) warn('Anyone who has this address can read these files, and it is not encrypted.');
  if (process.stderr.isTTY) warn('The viewer is at that address. Ctrl-C ends it.');
  if (!open) return;
  const failed = (): void => warn('No browser could be opened. Open the address yourself.');
  await (await import('open')).default(origin + invitation).then((browser) => browser.on('error', failed), failed);
}
