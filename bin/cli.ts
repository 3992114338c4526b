// The command line. Exit status 0 is success, 1 a fault in the program, and 2 wrong usage.

import { Command, CommanderError, Option } from 'commander';
import packageJson from '../package.json' with { type: 'json' };
import { STAGES, type Stage } from '../runtime/index.js';
import { compiling, type Flags, readSource, running, UsageError, withSession } from './common.js';
import { ClosedPipe, write } from './terminal.js';

const program = new Command('lisp70')
  .description('Compile LISP70 programs through extensible rule tables, and run them on an emulated PDP-10.')
  .version(packageJson.version)
  .exitOverride();

running(program.command('run'))
  .description('compile and run programs, one statement at a time')
  .argument('<files...>', 'source files, or one .sav image or .lap program; - is standard input')
  .action(async (files: string[], flags: Flags) => {
    if (files.some((file) => /\.(sav|lap)$/i.test(file))) return (await import('./images.js')).runAlone(files, flags);
    const sources = files.map(readSource);
    withSession(flags, (session) => {
      for (const { text, name } of sources) session.run(text, name);
    });
  });

running(program.command('eval'))
  .description('run a program and print its last value')
  .argument('<text>', 'the program; - is standard input')
  .action((text: string, flags: Flags) => {
    const source = text === '-' ? readSource(text) : { text, name: '<eval>' };
    withSession(flags, (session) => session.print(source.text, source.name));
  });

compiling(program.command('list'))
  .description('show a program at one stage; only its definitions and extensions are run')
  .argument('<file>', 'a source file; - is standard input')
  .addOption(new Option('--stage <stage>', 'what to show').choices(STAGES).default('lap'))
  .action((file: string, flags: Flags & { stage: Stage }) => {
    const { text, name } = readSource(file);
    withSession(flags, (session) => write(1, session.list(text, flags.stage, name)));
  });

compiling(program.command('build'))
  .description('make a stand-alone image that SIMH, or lisp70 run, can run')
  .argument('<files...>', 'source files, or one .lap program; - is standard input')
  .requiredOption('-o, --output <image>', 'the .sav file to write')
  .action(async (files: string[], flags: Flags & { output: string }) =>
    (await import('./images.js')).build(files, flags),
  );

program
  .command('playground')
  .description('serve a page, to this computer only, that shows every stage and steps the machine')
  .option('--port <n>', 'the port; without this, 7070 or else any that is free')
  .action(async (flags: { port?: string }) => (await import('./playground.js')).playground(flags));

export async function main(argv: readonly string[]): Promise<void> {
  try {
    await program.parseAsync(argv, { from: 'user' });
  } catch (error) {
    if (error instanceof UsageError) write(2, `error: ${error.message}\n`);
    else if (!(error instanceof CommanderError || error instanceof ClosedPipe)) throw error;
    const isUsage = error instanceof UsageError || (error instanceof CommanderError && error.exitCode !== 0);
    if (isUsage) process.exitCode = 2;
  }
}
