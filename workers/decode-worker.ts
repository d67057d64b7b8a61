// The decoding worker's entry. It fetches nothing: the compiled kernel arrives in its first message.
import { buffersOf, type FromWorker, type ToWorker } from '../src/decoder/job.js';
import { JobRunner } from '../src/decoder/run-job.js';

/** The page that started the worker, or a thread that borrows it. */
interface Client {
  addEventListener(type: 'message', listener: (event: MessageEvent<ToWorker>) => void): void;
  postMessage(message: FromWorker, options: { transfer: ArrayBuffer[] }): void;
}

let runner: Promise<JobRunner> | undefined;

function serve(client: Client): void {
  const reply = (message: FromWorker, transfer: ArrayBuffer[] = []): void => client.postMessage(message, { transfer });
  const handle = async (message: ToWorker): Promise<void> => {
    if (message.type === 'start') {
      await (runner ??= WebAssembly.instantiate(message.kernel!).then((instance) => new JobRunner(instance)));
      reply({ type: 'ready' });
    } else if (message.type === 'job') {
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
