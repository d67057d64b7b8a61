// Playing and seeking through nginx on real TCP, with loss and with a rate that changes.
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Clip } from './clips.js';
import { describeViewing, FAR_FRAME, SECONDS, wrappedClips } from './network.js';
import type { Viewing } from './page.js';
import { report, type Rig } from './rig.js';
import { type Conditions, type Protocol, TcpLink } from './tcp-link.js';
import { runLogging, undrivenPage } from './undriven.js';

const PROTOCOLS: readonly Protocol[] = ['HTTP/1.1', 'HTTP/2'];
const WATCHED: number = 12;
/** The link changes after so many seconds. */
const TURN: number = 5;
const SMALL_RESPONSE: number = 20000;

class Trial {
  /** In Mbit/s. */
  readonly rate: number;

  constructor(
    private readonly rig: Rig,
    private readonly link: TcpLink,
    private readonly name: string,
    private readonly file: string,
  ) {
    this.rate = (8 * statSync(join(rig.folder, file)).size) / SECONDS / 1e6;
  }

  #run<T>(protocol: Protocol, conditions: Conditions, call: string, onStart?: () => void): Promise<T> {
    const { rig, link } = this;
    writeFileSync(join(rig.folder, 'page.html'), undrivenPage(call.replace('URL', `'/clips/${this.file}'`)));
    link.set(conditions);
    return runLogging(rig, `${link.originOf(protocol)}/clips/page.html`, link.prefix, onStart);
  }

  #detail(viewing: Viewing): string {
    const sizes = this.link.responses(this.file);
    return `${describeViewing(viewing)}, ${sizes.length} requests, ${sizes.filter((size) => size < SMALL_RESPONSE).length} under 20 kB`;
  }

  async changing(protocol: Protocol): Promise<void> {
    let turns = 0;
    let timer: NodeJS.Timeout | undefined;
    const start = (): unknown => (timer = setInterval(() => this.link.setRate(++turns % 2 ? 10 : 150), 1000 * TURN));
    const viewing = await this.#run<Viewing>(protocol, { mbits: 150 }, `watch(URL, ${4 * TURN})`, start).finally(() =>
      clearInterval(timer),
    );
    report(
      `${this.name}, ${protocol}, 150 and 10 Mbit/s: time kept`,
      viewing.played / (4 * TURN),
      ['at least', 0.99],
      this.#detail(viewing),
    );
  }

  async lossy(protocol: Protocol, congestion: Conditions['congestion'], byCurl?: number): Promise<void> {
    const viewing = await this.#run<Viewing>(protocol, { mbits: 150, loss: 1, congestion }, `watch(URL, ${WATCHED})`);
    const name = `${this.name}, ${protocol}, 1% loss, ${congestion}`;
    const shown = (this.rate * viewing.shown) / 30;
    if (byCurl)
      report(
        `${name}: over curl`,
        shown / byCurl,
        ['at least', 0.7],
        `${shown.toFixed(1)} against ${byCurl.toFixed(1)} Mbit/s`,
      );
    report(`${name}: time kept`, viewing.played / WATCHED, ['at least', 0.99], this.#detail(viewing));
  }

  async distant(protocol: Protocol, share: number): Promise<void> {
    const viewing = await this.#run<Viewing>(protocol, { mbits: share * this.rate }, `watch(URL, ${WATCHED})`);
    report(
      `${this.name}, ${protocol}, ${share} of its rate, 150 ms: link used`,
      viewing.shown / 30 / share,
      ['at least', 0.7],
      this.#detail(viewing),
    );
  }

  async farSeek(): Promise<void> {
    const milliseconds = await this.#run<number>('HTTP/1.1', { mbits: 150 }, `farSeek(URL, ${FAR_FRAME})`);
    report(
      `${this.name}, a far seek, 40 ms: round trips`,
      milliseconds / 40,
      ['at most', 25],
      `${milliseconds.toFixed(0)} ms`,
    );
  }
}

/** `only` picks containers by name. */
export async function overTcp(
  rig: Rig,
  clip: Clip,
  only: string[] = ['MP4', 'fragmented MP4', 'Matroska'],
): Promise<void> {
  if (process.getuid?.() !== 0) return console.log('The group tcp needs root, for its network namespaces.');
  const behind = async (roundTrip: number, work: (link: TcpLink) => Promise<void>): Promise<void> => {
    const link = await TcpLink.start(rig.folder, roundTrip);
    await work(link).finally(() => link.close());
  };
  for (const [name, file] of wrappedClips(rig, clip, only)) {
    await behind(40, async (link) => {
      const trial = new Trial(rig, link, name, file);
      await trial.farSeek();
      for (const protocol of PROTOCOLS) await trial.changing(protocol);
      link.set({ mbits: 150, loss: 1 });
      await trial.lossy('HTTP/1.1', 'cubic', link.curl(file, WATCHED));
      await trial.lossy('HTTP/2', 'cubic');
      if (name === 'MP4') await trial.lossy('HTTP/2', 'bbr').catch(() => console.log('This kernel has no BBR.'));
    });
    await behind(150, async (link) => {
      for (const protocol of PROTOCOLS) await new Trial(rig, link, name, file).distant(protocol, 0.28);
    });
  }
}
