// A file is written under another name and renamed, so that no half of one is ever left.
import { lstatSync, rmSync, statSync } from 'node:fs';
import { open, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { localPath } from './paths.js';
import { UsageError } from './terminal.js';

export interface OutputOptions {
  output: string;
  force?: boolean;
}

export function checkOutput({ output, force }: OutputOptions, ...inputs: (string | undefined)[]): void {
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

export async function writeOutput<T>(
  options: OutputOptions,
  work: (write: (bytes: Uint8Array) => Promise<void>) => Promise<T>,
): Promise<T> {
  const partial = join(dirname(options.output), `.apv-player-${process.pid}.part`);
  const failed = (cause: Error): never => {
    throw new Error(`${options.output} cannot be written: ${cause.message.replace(/, \w+( '.*)?$/, '')}.`, { cause });
  };
  // That covers a failure and a signal alike.
  process.once('exit', () => rmSync(partial, { force: true }));
  const file = await open(partial, 'wx').catch(failed);
  const result = await work((bytes) => file.writeFile(bytes).catch(failed))
    .then(async (value) => (await file.sync().catch(failed), value))
    .finally(() => file.close());
  checkOutput(options);
  await rename(partial, options.output).catch(failed);
  return result;
}
