// The worker's entry. It fetches nothing: the compiled kernel arrives in its first message.
import { buffersOf, type FromWorker, type ToWorker } from '../src/decoder/job.js';
import { JobRunner } from '../src/decoder/run-job.js';

let runner: JobRunner | undefined;

function reply(message: FromWorker, transfer: ArrayBuffer[] = []): void {
  self.postMessage(message, { transfer });
}

async function handle(message: ToWorker): Promise<void> {
  if (message.type === 'start') {
    runner = new JobRunner(await WebAssembly.instantiate(message.kernel!));
    reply({ type: 'ready' });
  } else {
    const result = runner!.run(message.job);
    reply({ type: 'done', result }, buffersOf(result));
  }
}

self.addEventListener('message', (event: MessageEvent<ToWorker>) => {
  handle(event.data).catch((error: unknown) => reply({ type: 'failed', message: String(error) }));
});
