import { createDecoder, openMedia, type DecodeOptions, type Packet } from 'apv-player';
import { byId, onFile } from './page.js';
import { median, timeDecoding } from './throughput.js';

const MAX_FRAMES: number = 24;
const MAX_BYTES: number = 2 ** 27;
const ROUNDS: number = 5;
const ROUND_MILLISECONDS: number = 250;

let latest: symbol;

async function measure(packets: Packet[], workers: number, options: DecodeOptions): Promise<number> {
  const decoder = await createDecoder({ workers });
  try {
    const time = (count: number): Promise<number> =>
      timeDecoding(decoder, packets, count, Math.min(workers + 2, 8), options);
    // The first round warms the decoder up, and tells how many frames fill a round.
    const count = packets.length * Math.ceil(ROUND_MILLISECONDS / (await time(packets.length)) / packets.length);
    const rounds: number[] = [];
    while (rounds.length < ROUNDS) rounds.push(await time(count));
    return median(rounds);
  } finally {
    decoder.close();
  }
}

async function run(clip: File | string): Promise<void> {
  const self = (latest = Symbol());
  const table = byId<HTMLTableElement>('results');
  const status = byId('status');
  const name = typeof clip === 'string' ? clip : clip.name;
  table.hidden = true;
  table.tBodies[0].replaceChildren();
  status.textContent = `Measuring ${name}…`;
  try {
    const media = await openMedia(clip);
    const packets: Packet[] = [];
    let bytes = 0;
    for await (const packet of media.packets({ to: MAX_FRAMES - 1 })) {
      packets.push(packet);
      if ((bytes += packet.data.length) > MAX_BYTES) break;
    }
    media.close();
    const { width = 0, height = 0 } = media.tracks.find((track) => track.codec === 'apv')!;
    const cores = Math.min(16, navigator.hardwareConcurrency);
    const all = `${cores} worker${cores > 1 ? 's' : ''}`;
    const cases: [string, number, DecodeOptions][] = [
      ['Full size, 1 worker', 1, {}],
      [`Full size, ${all}`, cores, {}],
      [`Half size, ${all}`, cores, { scale: 2 }],
      [`Quarter size, ${all}`, cores, { scale: 4 }],
      [`The top left quarter, ${all}`, cores, { region: { x: 0, y: 0, width: width / 2, height: height / 2 } }],
    ];
    for (const [label, workers, options] of cases) {
      const milliseconds = await measure(packets, workers, options);
      if (self !== latest) return;
      const row = table.tBodies[0].insertRow();
      const cells = [
        label,
        (1000 / milliseconds).toFixed(0),
        milliseconds.toFixed(2),
        (1000 / milliseconds / media.frameRate).toFixed(1),
      ];
      for (const text of cells) row.insertCell().textContent = text;
      table.hidden = false;
    }
    const megabits = (8 * bytes * media.frameRate) / packets.length / 1e6;
    status.textContent = `${name}: ${width} × ${height}, ${Number(media.frameRate.toFixed(3))} fps, ${megabits.toFixed(0)} Mbit/s.`;
  } catch (error) {
    if (self === latest) status.textContent = `${name}: ${(error as Error).message}`;
  }
}

onFile((file) => void run(file));
byId('demo').addEventListener('click', () => void run('demo.mp4'));
