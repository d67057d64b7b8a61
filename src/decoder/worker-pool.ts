// Workers that take jobs from one queue.
import { abortError } from '../base/abort.js';
import { clamp } from '../base/clamp.js';
import { ApvError, messageOf, toApvError } from '../base/error.js';
import { BufferPool } from './buffer-pool.js';
import type { Executor, Priority, Task } from './executor.js';
import { type AnyJob, buffersOf, type FromWorker, type ResultOf, type ToWorker } from './job.js';
import { linger, type Thread, type ThreadListener } from '../base/thread.js';
import { Watchdog } from '../base/watchdog.js';

/** The next job waits at the worker, so that it never waits for the main thread. */
const JOBS_AT_WORKER: number = 2;
/** This much takes a core about half a refresh of the display. Longer jobs would leave playback waiting for one core. */
const AHEAD_JOB_BYTES: number = 2 ** 20;
const MAX_ATTEMPTS: number = 4;
// How many milliseconds a worker may be silent.
const START_TIMEOUT: number = 15000;
const JOB_TIMEOUT: number = 2000;
/** A job gets one more millisecond for each this many bytes: a twentieth of the usual speed. */
const BYTES_PER_MILLISECOND: number = 16000;
/** A frame kernel's output does not count among its job's bytes, and may be far larger than they are. */
const FRAME_KERNEL_COST: number = 16;

interface Entry {
  task: Task;
  attempts: number;
  bytes: number;
  resolve(result: ResultOf<AnyJob>): void;
  reject(error: unknown): void;
}

interface Member {
  thread: Thread<ToWorker>;
  ready: boolean;
  running: Entry[];
  watchdog: Watchdog;
}

function timeoutFor({ running: [entry] }: Member): number {
  return entry ? (JOB_TIMEOUT + entry.bytes / BYTES_PER_MILLISECOND) * 2 ** entry.attempts : START_TIMEOUT;
}

/** Where a pool gets its threads. */
export interface ThreadSupply {
  /** Absent where the threads have it already. */
  kernel?: WebAssembly.Module;
  start(listener: ThreadListener<FromWorker>): Thread<ToWorker>;
  /** The error for when none starts. */
  failure(reason: string): ApvError;
}

export class WorkerPool implements Executor {
  readonly buffers: BufferPool = new BufferPool();
  readonly #members: Set<Member> = new Set();
  readonly #started: Promise<void>;
  #start!: { resolve(): void; reject(error: unknown): void };
  #queue: Entry[] = [];
  #users: number = 0;
  #failure?: ApvError;
  #stopLingering?: () => void;

  constructor(
    private readonly size: number,
    private readonly supply: ThreadSupply,
  ) {
    this.#started = new Promise((resolve, reject) => (this.#start = { resolve, reject }));
    for (let i = 0; i < size; i++) this.#addMember();
    this.#dispatch();
  }

  /** False once it has failed, or its workers have ended for lack of users. */
  get usable(): boolean {
    return this.#members.size > 0;
  }

  /** Resolves once a worker is ready. Each call that succeeds needs a `release`. */
  async acquire(): Promise<this> {
    this.#users++;
    this.#stopLingering?.();
    try {
      await this.#started;
    } catch (error) {
      this.release();
      throw error;
    }
    return this;
  }

  /** Behind a backlog, fewer and larger jobs cost less. So they do ahead of time, unless the frame is large. */
  jobsPerFrame(priority: Priority, codedBytes: number = 0): number {
    if (this.size === 1) return 1;
    const few = Math.ceil(this.size / 2);
    if (priority !== 'urgent' && [...this.#members].every((member) => member.running.length > 0)) return few;
    return priority === 'ahead'
      ? clamp(Math.ceil(codedBytes / AHEAD_JOB_BYTES), few, this.size)
      : this.size * JOBS_AT_WORKER;
  }

  run<Kind extends AnyJob>(task: Task<Kind>): Promise<ResultOf<Kind>> {
    return new Promise((resolve, reject) => {
      const firstRelaxed = task.urgent ? this.#queue.findIndex((entry) => !entry.task.urgent) : -1;
      this.#queue.splice(firstRelaxed < 0 ? this.#queue.length : firstRelaxed, 0, {
        task,
        attempts: 0,
        bytes: 0,
        resolve: resolve as Entry['resolve'],
        reject,
      });
      this.#dispatch();
    });
  }

  lend(): MessagePort[] {
    return [...this.#members].map(({ thread }) => {
      const { port1, port2 } = new MessageChannel();
      thread.post({ type: 'lend', port: port1 }, [port1]);
      return port2;
    });
  }

  release(): void {
    if (--this.#users > 0) return;
    this.buffers.empty();
    this.#stopLingering = linger(() => this.#close());
  }

  #close(): void {
    this.buffers.close();
    const pending = [...this.#queue, ...[...this.#members].flatMap((member) => member.running)];
    for (const entry of pending) entry.reject(abortError('The decoder was closed.'));
    for (const member of this.#members) this.#dismiss(member);
    this.#queue = [];
  }

  #addMember(): void {
    const watchdog = new Watchdog(
      () => timeoutFor(member),
      () => this.#lose(member, 'it does not answer'),
    );
    const member = { ready: false, running: [], watchdog } as unknown as Member;
    try {
      member.thread = this.supply.start({
        onMessage: (message) => this.#receive(member, message),
        onError: (reason) => this.#lose(member, reason),
      });
      this.#members.add(member);
      member.thread.post({ type: 'start', kernel: this.supply.kernel }, []);
    } catch (error) {
      this.#dismiss(member);
      this.#failToStart(messageOf(error));
    }
  }

  #dismiss(member: Member): void {
    this.#members.delete(member);
    member.watchdog.stop();
    member.thread?.terminate();
  }

  #failToStart(reason: string): void {
    if (this.#members.size > 0) return;
    this.#start.reject((this.#failure = this.supply.failure(reason)));
  }

  #receive(member: Member, message: FromWorker): void {
    if (!this.#members.has(member)) return;
    member.watchdog.heard();
    if (message.type === 'failed') return this.#lose(member, message.message);
    if (message.type === 'done') member.running.shift()?.resolve(message.result);
    else {
      member.ready = true;
      this.#start.resolve();
    }
    this.#dispatch();
  }

  #lose(member: Member, reason: string): void {
    if (!this.#members.has(member)) return;
    this.#dismiss(member);
    // Only the first job was under way; the others are not to blame.
    if (member.running.length > 0 && ++member.running[0].attempts >= MAX_ATTEMPTS) {
      member.running.shift()?.reject(new ApvError('environment', `The decoder's worker keeps stopping: ${reason}.`));
    }
    this.#queue.unshift(...member.running);
    if (member.ready) this.#addMember();
    else this.#failToStart(reason);
    this.#dispatch();
  }

  #dispatch(): void {
    this.#queue = this.#queue.filter(({ task, reject }) => {
      if (!task.signal.aborted && !this.#failure) return true;
      task.drop();
      reject(this.#failure ?? task.signal.reason);
      return false;
    });
    for (let depth = 0; depth < JOBS_AT_WORKER; depth++) {
      for (const member of this.#members) {
        if (member.ready && member.running.length === depth && this.#queue.length > 0)
          this.#send(member, this.#queue.shift()!);
      }
    }
    for (const member of this.#members) {
      const busy = !member.ready || member.running.length > 0;
      member.thread.setBusy(busy);
      member.watchdog.expect(busy);
    }
  }

  #send(member: Member, entry: Entry): void {
    try {
      const job = entry.task.load();
      const buffers = buffersOf(job);
      const bytes = buffers.reduce((sum, buffer) => sum + buffer.byteLength, 0);
      entry.bytes = 'kernel' in job ? FRAME_KERNEL_COST * bytes : bytes;
      member.thread.post({ type: 'job', job }, buffers);
      member.running.push(entry);
    } catch (error) {
      entry.reject(toApvError(error, 'environment', 'A job could not be sent to a worker'));
      queueMicrotask(() => this.#dispatch());
    }
  }
}
