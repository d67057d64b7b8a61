// nginx behind a real TCP link, in two network namespaces: wirefilter delays, tbf limits the rate, and nftables drops.
// It needs root on Debian, and installs what it lacks.
import { type ChildProcess, execSync, spawn } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const PACKAGES: string = 'nginx-light vde-switch vde-wirefilter nftables iproute2 curl openssl';
const [SERVER, CLIENT]: string[] = ['server', 'client'].map((name) => `apv-${name}-${process.pid}`);
/** Both exist only inside the two namespaces. */
const SERVER_ADDRESS: string = '10.99.0.1';
const CLIENT_ADDRESS: string = '10.99.0.2';
const PORTS = { 'HTTP/1.1': 8441, 'HTTP/2': 8442 } as const;

export type Protocol = keyof typeof PORTS;

export interface Conditions {
  mbits: number;
  /** In percent, of the packets to the client. */
  loss?: number;
  congestion?: 'cubic' | 'bbr';
}

const run = (command: string): string => execSync(command, { encoding: 'utf8', stdio: 'pipe' });
const inside = (namespace: string, command: string): string => run(`ip netns exec ${namespace} ${command}`);

function nginxConfiguration(folder: string): string {
  const server = ([name, port]: [string, number]): string => `server {
    listen ${SERVER_ADDRESS}:${port} ssl ${name === 'HTTP/2' ? 'http2' : ''};
    root ${resolve('.')};
    location /clips/ { alias ${folder}/; }
  }`;
  return `daemon off; user root; pid ${folder}/nginx.pid; error_log ${folder}/error.log; events {}
    http {
      types { text/javascript js; text/html html; }
      log_format sizes '$body_bytes_sent $uri';
      access_log ${folder}/access.log sizes;
      ssl_certificate ${folder}/cert.pem; ssl_certificate_key ${folder}/key.pem;
      ${Object.entries(PORTS).map(server).join('\n')}
    }`;
}

export class TcpLink {
  readonly #processes: ChildProcess[] = [];

  /** It serves the project, and `folder` as /clips/. */
  static async start(folder: string, roundTrip: number): Promise<TcpLink> {
    run(`dpkg -s ${PACKAGES} || (apt-get update && apt-get install -y --no-install-recommends ${PACKAGES})`);
    const link = new TcpLink(folder);
    await link.#connect(roundTrip).catch((error: unknown) => {
      link.close();
      throw error;
    });
    return link;
  }

  private constructor(private readonly folder: string) {}

  async #connect(roundTrip: number): Promise<void> {
    const { folder } = this;
    const socket = join(folder, `switch-${roundTrip}`);
    const start = (...command: string[]): unknown =>
      this.#processes.push(spawn('ip', ['netns', 'exec', SERVER, ...command], { stdio: ['pipe', 'ignore', 'ignore'] }));
    for (const namespace of [SERVER, CLIENT]) run(`ip netns add ${namespace} && ip -n ${namespace} link set lo up`);
    for (const tap of ['near', 'far']) run(`ip -n ${SERVER} tuntap add ${tap} mode tap`);
    mkdirSync(socket, { recursive: true });
    start('vde_switch', '--hub', '--tap', 'near', '--sock', socket);
    await sleep(500);
    start('wirefilter', '-v', `${socket}:tap://far`, '-d', String(roundTrip / 2));
    await sleep(500);
    run(`ip -n ${SERVER} link set far netns ${CLIENT}`);
    for (const [namespace, tap, address] of [
      [SERVER, 'near', SERVER_ADDRESS],
      [CLIENT, 'far', CLIENT_ADDRESS],
    ])
      run(
        `ip -n ${namespace} addr add ${address}/24 dev ${tap} && ip -n ${namespace} link set ${tap} txqueuelen 10000 up`,
      );
    run(`openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=bench -keyout ${folder}/key.pem -out ${folder}/cert.pem`);
    writeFileSync(join(folder, 'nginx.conf'), nginxConfiguration(folder));
    start('nginx', '-c', join(folder, 'nginx.conf'));
    await sleep(500);
  }

  /** What a command starts with, to run on the client's side. */
  get prefix(): string[] {
    return ['ip', 'netns', 'exec', CLIENT];
  }

  originOf(protocol: Protocol): string {
    return `https://${SERVER_ADDRESS}:${PORTS[protocol]}`;
  }

  set({ mbits, loss = 0, congestion = 'cubic' }: Conditions): void {
    this.setRate(mbits);
    inside(SERVER, `ip route replace ${CLIENT_ADDRESS} dev near congctl ${congestion}`);
    const rule = loss ? `iifname far numgen random mod 10000 < ${100 * loss} drop;` : '';
    inside(
      CLIENT,
      `nft 'flush ruleset; table inet loss { chain input { type filter hook prerouting priority 0; ${rule} }; }'`,
    );
    writeFileSync(join(this.folder, 'access.log'), '');
  }

  setRate(mbits: number): void {
    inside(SERVER, `tc qdisc replace dev near root tbf rate ${mbits}mbit burst 64kb latency 100ms`);
  }

  /** The bytes of each response for a clip, since the last `set`. */
  responses(name: string): number[] {
    const lines = readFileSync(join(this.folder, 'access.log'), 'utf8').split('\n');
    return lines.filter((line) => line.endsWith(name)).map((line) => parseInt(line));
  }

  /** The Mbit/s that six connections of curl get. */
  curl(name: string, seconds: number): number {
    const one = `curl -sk -m ${seconds} -o /dev/null -w "%{size_download} " ${this.originOf('HTTP/1.1')}/clips/${name} &`;
    const sizes = inside(CLIENT, `sh -c '${one.repeat(6)} wait'`)
      .trim()
      .split(' ')
      .map(Number);
    return (8 * sizes.reduce((sum, size) => sum + size)) / seconds / 1e6;
  }

  close(): void {
    for (const child of this.#processes) child.kill();
    for (const namespace of [SERVER, CLIENT]) run(`ip netns delete ${namespace} || true`);
  }
}
