#!/usr/bin/env node
// The command. Each subcommand's code loads when it is called.
import { Command, CommanderError } from 'commander';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import type { CutOptions } from './cut.js';
import type { StillOptions } from './still.js';
import { clearProgress, printable, UsageError, warn } from './terminal.js';
import type { ViewOptions } from './view.js';

const { version }: { version: string } = JSON.parse(
  readFileSync(new URL('../../package.json', import.meta.url), 'utf8'),
) as { version: string };
const program: Command = new Command('apv-player')
  .description('Looks at, checks and cuts APV video. A FILE may be a URL.')
  .usage('FILE-or-FOLDER... [--no-open] [--port] [--host], or a subcommand')
  .version(version)
  .exitOverride()
  .showHelpAfterError('(Add --help for an example.)')
  .configureOutput({ outputError: (text, write) => write(text.split('\n').map(printable).join('\n')) });

function subcommand(name: string, description: string, example: string, isDefault?: boolean): Command {
  return program
    .command(name, { isDefault })
    .description(description)
    .addHelpText('after', `\nExample:\n  apv-player ${example}`);
}

function writing(command: Command, what: string): Command {
  return command
    .argument('<FILE>')
    .requiredOption('-o, --output <OUT>', what)
    .option('-f, --force', 'replace OUT if it exists');
}

subcommand('view', 'open the viewer on these clips; the word "view" may be left out', '/Volumes/CARD', true)
  .argument('<FILE-or-FOLDER...>')
  .option('--no-open', 'only print the address')
  .option('--port <PORT>', '0 for any; otherwise this or the next free one, by default from 8427')
  .option('--host <HOST>', 'the address to listen on', '127.0.0.1')
  .action(async (paths: string[], options: ViewOptions) => (await import('./view.js')).view(paths, options));

subcommand('info', "tell a clip's format, length and colour", 'info C0012.mp4 --json')
  .argument('<FILE...>')
  .option('--json', 'print all facts as JSON')
  .action(async (files: string[], options: object) => (await import('./info.js')).info(files, options));

subcommand('check', 'decode every frame, and tell whether each clip is whole', 'check /Volumes/CARD')
  .argument('<FILE-or-FOLDER...>')
  .option('--json', 'print an array of { file, ok, frames, problems }')
  .action(async (paths: string[], options: object) => (await import('./check.js')).check(paths, options));

writing(
  subcommand('cut', 'copy a range of frames without loss', 'cut C0012.mp4 -o take.mp4 --from 10:00:02:00 --to 299'),
  'an .mp4 or .apv file',
)
  .option('--from <FRAME>', 'the first frame, by number or timecode')
  .option('--to <FRAME>', 'the last frame, which is included')
  .option('--filters <CHAIN>', "bitstream filters, in FFmpeg's -bsf syntax")
  .option('--keep-location', 'keep the tags that tell where the clip was shot')
  .action(async (file: string, options: CutOptions) => (await import('./cut.js')).cut(file, options));

writing(
  subcommand('still', 'save a frame, upright and tone mapped', 'still C0012.mp4 -o poster.png --frame 48 --width 640'),
  'a .png file',
)
  .option('--frame <FRAME>', 'by number or timecode; by default the first')
  .option('--width <PIXELS>', "by default the clip's own")
  .option('--lut <CUBE>', 'a .cube file, in place of the tone map')
  .option('--no-film-grain', "without the grain that the clip's metadata asks for")
  .action(async (file: string, options: StillOptions) => (await import('./still.js')).still(file, options));

for (const stream of [process.stdout, process.stderr])
  stream.on('error', ({ code }: NodeJS.ErrnoException) => process.exit(code === 'EPIPE' ? undefined : 1));
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
process.on('exit', clearProgress);

program.parseAsync(process.argv.length > 2 ? process.argv : [...process.argv, '--help']).catch((error: Error) => {
  if (error instanceof CommanderError)
    return void (process.exitCode = error.exitCode === 0 && process.argv.length > 2 ? 0 : 2);
  warn(error.message);
  process.exitCode = error instanceof UsageError ? 2 : 1;
});
