// The decoding worker's entry. It fetches nothing: the compiled kernel arrives in its first message.
import { buffersOf, type FromWorker, type ToWorker } from '../src/decoder/job.js';
import { JobRunner } from '../src/decoder/run-job.js';
import { warmUp } from '../src/decoder/warm-up.js';

/** The page that started the worker, or a thread that borrows it. */
interface Client {
  addEventListener(type: 'message', listener: (event: MessageEvent<ToWorker>) => void): void;
  postMessage(message: FromWorker, options: { transfer: ArrayBuffer[] }): void;
}

let runner: Promise<JobRunner> | undefined;
let stopWarmUp: (() => void) | undefined;

async function start(kernel: WebAssembly.Module): Promise<JobRunner> {
  const started = new JobRunner(await WebAssembly.instantiate(kernel));
  stopWarmUp = warmUp(started);
  return started;
}

function serve(client: Client): void {
  const reply = (message: FromWorker, transfer: ArrayBuffer[] = []): void => client.postMessage(message, { transfer });
  const handle = async (message: ToWorker): Promise<void> => {
    if (message.type === 'start') {
      await (runner ??= start(message.kernel!));
      reply({ type: 'ready' });
    } else if (message.type === 'job') {
      stopWarmUp?.();
      const result = (await runner!).run(message.job);
      reply({ type: 'done', result }, buffersOf(result));
    } else if (message.type === 'lend') {
      serve(message.port);
      message.port.start();
    }
  };
  client.addEventListener('message', ({ data }) => {
    handle(data).catch((error: unknown) => reply({ type: 'failed', message: String(error) }));
  });
}

serve(self);
