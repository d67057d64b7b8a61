#!/usr/bin/env node
// The command. Each subcommand's code loads when it is called.
import { Command, CommanderError, InvalidArgumentError } from 'commander';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import type { ConvertOptions } from './convert.js';
import type { CutOptions } from './cut.js';
import type { StillOptions } from './still.js';
import { clearProgress, printable, UsageError, warn } from './terminal.js';
import type { ViewOptions } from './view.js';

const { version }: { version: string } = JSON.parse(
  readFileSync(new URL('../../package.json', import.meta.url), 'utf8'),
) as { version: string };
const program: Command = new Command('apv-player')
  .description('Views, verifies, trims and converts APV video. A FILE may be a URL, or - for standard input.')
  .usage('FILE-or-FOLDER... [--no-open] [--port] [--host], or a subcommand')
  .version(version)
  .exitOverride()
  .showHelpAfterError('(Add --help for an example.)')
  .configureOutput({ outputError: (text, write) => write(text.split('\n').map(printable).join('\n')) });

const PLACE: string = 'a frame number, a time such as 2.5s or 0:02, or a timecode';

/** 23.976, 29.97 and 59.94 stand for the exact rates of NTSC. */
function parseFrameRate(text: string): number {
  const [, numerator, denominator = 1] = /^(\d+(?:\.\d+)?)(?:\/(\d+))?$/.exec(text) ?? [];
  const rate = Number(numerator) / Number(denominator);
  if (!(rate > 0 && rate <= 1000)) throw new InvalidArgumentError('Give a rate such as 25, 29.97 or 30000/1001.');
  const ntsc = (Math.round(rate) * 1000) / 1001;
  return !Number.isInteger(rate) && Math.abs(ntsc - rate) < 0.005 ? ntsc : rate;
}

function withFrameRate(command: Command): Command {
  return command.option(
    '--frame-rate <RATE>',
    'the frame rate of a raw stream, such as 25 or 30000/1001',
    parseFrameRate,
  );
}

/** Commander would keep the last of several values without a word. */
function refuseRepeats(command: Command): void {
  for (const option of command.options.filter(({ required }) => required)) {
    let count = 0;
    command.on(`option:${option.name()}`, () => {
      if (++count > 1) command.error(`error: option '${option.long}' is given more than once`);
    });
  }
}

function subcommand(name: string, description: string, example: string, isDefault?: boolean): Command {
  return program
    .command(name, { isDefault })
    .description(description)
    .addHelpText('after', `\nExample:\n  apv-player ${example}`);
}

function writing(command: Command, what: string, formats: string, input: string = '<FILE>'): Command {
  return withFrameRate(command)
    .argument(input)
    .requiredOption('-o, --output <OUT>', `${what}, or - for standard output`)
    .option('--format <FORMAT>', `${formats}; by default the extension of OUT`)
    .option('-f, --force', 'replace OUT if it exists');
}

function withRange(command: Command): Command {
  return command
    .option('--from <FRAME>', `the first frame: ${PLACE}`)
    .option('--to <FRAME>', 'the last frame, which is included; or the time at which the range ends')
    .option('--keep-location', 'keep the tags and metadata that may tell where the clip was shot');
}

subcommand('view', 'open the viewer on these clips; the word "view" may be left out', '/Volumes/CARD', true)
  .argument('<FILE-or-FOLDER...>')
  .option('--no-open', 'only print the address')
  .option('--port <PORT>', '0 for any; otherwise this or the next free one, by default from 8427')
  .option('--host <HOST>', 'the address to listen on', '127.0.0.1')
  .action(async (paths: string[], options: ViewOptions) => (await import('./view.js')).view(paths, options));

withFrameRate(subcommand('info', "show a clip's format, length and colour", 'info C0012.mp4 --json'))
  .argument('<FILE-or-FOLDER...>')
  .option('--json', 'print the whole clip info as JSON')
  .action(async (files: string[], options: object) => (await import('./info.js')).info(files, options));

subcommand('check', 'verify clips, and compare a backup with its card', 'check /Backups/Day1 --against /Volumes/CARD')
  .argument('<FILE-or-FOLDER...>')
  .option('--against <CARD>', 'also compare every file of this card with the backup, byte for byte')
  .option('--json', 'print an array of { file, ok, frames, problems }')
  .action(async (paths: string[], options: object) => (await import('./check.js')).check(paths, options));

withRange(
  writing(
    subcommand('cut', 'trim a clip without loss', 'cut C0012.mp4 -o take.mp4 --from 10:00:02:00 --to 299'),
    'an .mp4 or .apv file',
    'mp4 or apv',
  ),
)
  .option('--filters <CHAIN>', "bitstream filters, in FFmpeg's -bsf syntax")
  .action(async (file: string, options: CutOptions) => (await import('./cut.js')).cut(file, options));

withRange(
  writing(
    subcommand('convert', 'convert clips to ProRes, or to raw samples', 'convert /Volumes/CARD -o ~/Movies/Day1'),
    'a .mov, .y4m or .yuv file, a folder for several clips',
    'mov, y4m or yuv',
    '<FILE-or-FOLDER...>',
  ),
)
  .option('--film-grain', "add the grain that the clip's metadata asks for; the default for ProRes")
  .option('--no-film-grain', 'leave that grain out; the default for raw samples')
  .action(async (paths: string[], options: ConvertOptions) => (await import('./convert.js')).convert(paths, options));

writing(
  subcommand('still', 'save a frame, upright and tone mapped', 'still C0012.mp4 -o poster.png --frame 48 --width 640'),
  'a .png file',
  'png',
)
  .option('--frame <FRAME>', `${PLACE}; by default the first`)
  .option('--width <PIXELS>', "by default the clip's own")
  .option('--height <PIXELS>', 'with one side given, the other follows it')
  .option('--lut <CUBE>', 'a .cube file, in place of the tone map')
  .option('--no-film-grain', "without the grain that the clip's metadata asks for")
  .action(async (file: string, options: StillOptions) => (await import('./still.js')).still(file, options));

program.commands.forEach(refuseRepeats);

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
