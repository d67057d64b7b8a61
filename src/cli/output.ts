// A file is written under another name and renamed, so that no half of one is ever left.
import { existsSync, lstatSync, rmSync, statSync } from 'node:fs';
import { type FileHandle, open, rename } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { localPath, STANDARD_STREAM } from './paths.js';
import { printResultsToStderr, UsageError } from './terminal.js';

const FLUSH_BYTES: number = 32 * 2 ** 20;

export interface OutputOptions {
  output: string;
  force?: boolean;
  format?: string;
}

export type Write = (bytes: Uint8Array) => Promise<void>;

/** The format that `--format` names, or else the output's extension. */
export function formatOf<Format extends string>({ output, format }: OutputOptions, formats: readonly Format[]): Format {
  const [byOption, byName] = [format, extname(output).slice(1)].map((name) =>
    formats.find((candidate) => candidate === name?.toLowerCase()),
  );
  const listed = (prefix: string): string =>
    new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(formats.map((name) => prefix + name));
  if (format !== undefined && !byOption) throw new UsageError(`--format must be ${listed('')}.`);
  if (byOption && byName && byOption !== byName)
    throw new UsageError(`--format ${byOption} does not fit the name ${output}.`);
  if (byOption ?? byName) return (byOption ?? byName)!;
  if (output !== STANDARD_STREAM) throw new UsageError(`${output} must end in ${listed('.')}.`);
  if (formats.length === 1) return formats[0];
  throw new UsageError(`Standard output needs --format, which must be ${listed('')}.`);
}

export function checkOutput({ output, force }: OutputOptions, ...inputs: (string | undefined)[]): void {
  if (output === STANDARD_STREAM) {
    if (process.stdout.isTTY)
      throw new UsageError('Standard output is a terminal. Pipe it to a program, or name a file.');
    return printResultsToStderr();
  }
  if (!lstatSync(output, { throwIfNoEntry: false })) return;
  const found = statSync(output, { throwIfNoEntry: false, bigint: true });
  for (const input of inputs) {
    const same = input ? statSync(localPath(input), { throwIfNoEntry: false, bigint: true }) : undefined;
    if (found && same?.ino === found.ino && same.dev === found.dev)
      throw new UsageError(`${output} is the input, which is never overwritten.`);
  }
  if (found && !found.isFile()) throw new UsageError(`${output} exists, and is not a regular file.`);
  if (!force) throw new UsageError(`${output} exists. Add --force to replace it.`);
}

/** Flushes to the disk while the export goes on, so that little is left to wait for at its end. */
function writerOf(file: FileHandle): { write: Write; finish: () => Promise<void> } {
  let flushing = Promise.resolve();
  let unflushed = 0;
  return {
    async write(bytes: Uint8Array): Promise<void> {
      unflushed += bytes.length;
      await file.writeFile(bytes);
      if (unflushed < FLUSH_BYTES) return;
      unflushed = 0;
      await flushing;
      flushing = file.datasync();
      flushing.catch(() => {});
    },
    finish: () => flushing.then(() => file.sync()),
  };
}

export async function writeOutput<T>(options: OutputOptions, work: (write: Write) => Promise<T>): Promise<T> {
  // main.ts ends the command when standard output fails.
  if (options.output === STANDARD_STREAM)
    return work((bytes) => new Promise((resolve) => process.stdout.write(bytes, (error) => error || resolve())));
  const partial = join(dirname(options.output), `.apv-player-${process.pid}.part`);
  const failed = (cause: Error): never => {
    throw new Error(`${options.output} cannot be written: ${cause.message.replace(/, \w+( '.*)?$/, '')}.`, { cause });
  };
  const remove = (): void => void (existsSync(partial) && rmSync(partial));
  // A signal ends the process without running the code below, and may come as soon as the file exists.
  process.once('exit', remove);
  try {
    const file = await open(partial, 'wx').catch(failed);
    const { write, finish } = writerOf(file);
    const result = await work((bytes) => write(bytes).catch(failed))
      .then(async (value) => (await finish().catch(failed), value))
      .finally(() => file.close());
    checkOutput(options);
    await rename(partial, options.output).catch(failed);
    return result;
  } finally {
    process.off('exit', remove);
    remove();
  }
}
