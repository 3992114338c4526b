// The command line. Exit status 0 is success, 1 a fault in the program, and 2 wrong usage.

import { Command, CommanderError } from 'commander';
import packageJson from '../package.json' with { type: 'json' };
import { Interruption } from '../runtime/runner.js';
import { compiling, type Flags, readSource, running, UsageError } from './common.js';
import { ClosedPipe, write } from './terminal.js';
import {
  addWorkbench,
  profiling,
  type ToolFlags,
  usesTools,
  withDefaultCommand,
  withTools,
} from './workbench-commands.js';

const program = new Command('lisp70')
  .description('Compile LISP70 programs through extensible rule tables, and run them on an emulated PDP-10.')
  .version(packageJson.version)
  .exitOverride();

profiling(running(program.command('run')))
  .description('compile and run programs, one statement at a time')
  .argument('<files...>', 'source files, or one .sav image or .lap program; - is standard input')
  .action(async (files: string[], flags: ToolFlags) => {
    if (files.some((file) => /\.(sav|lap)$/i.test(file))) {
      if (usesTools(flags)) throw new UsageError('--restore and --profile need LISP70 source, not an image or LAP');
      return (await import('./images.js')).runAlone(files, flags);
    }
    const sources = files.map(readSource);
    await withTools(flags, (session) => {
      for (const { text, name } of sources) session.run(text, name);
    });
  });

profiling(running(program.command('eval')))
  .description('run a program and print its last value')
  .argument('<text>', 'the program; - is standard input')
  .action(async (text: string, flags: ToolFlags) => {
    const source = text === '-' ? readSource(text) : { text, name: '<eval>' };
    await withTools(flags, (session) => session.print(source.text, source.name));
  });

compiling(program.command('check'))
  .description('report syntax errors and undefined functions, without running the program')
  .argument('<files...>', 'source files; - is standard input')
  .action(async (files: string[], flags: Flags) => (await import('./check.js')).checkFiles(files, flags));

addWorkbench(program);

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

/** In `lisp70 eval '-5 + 2'` the text is no flag. */
function withNegationsAsText(argv: readonly string[]): readonly string[] {
  const text =
    argv[0] === 'eval' && !argv.includes('--') ? argv.findIndex((word) => /^-(\d|[^-].*[ ;(])/.test(word)) : -1;
  return text < 0 || argv[text - 1] === '--max-instructions' ? argv : [...argv.toSpliced(text, 1), '--', argv[text]];
}

export async function main(argv: readonly string[]): Promise<void> {
  try {
    if (/^[^-].*\.\w+$/.test(argv[0] ?? ''))
      throw new UsageError(`${argv[0]} is not a command; did you mean lisp70 run ${argv[0]}?`);
    await program.parseAsync(withNegationsAsText(withDefaultCommand(argv)), { from: 'user' });
  } catch (error) {
    if (error instanceof UsageError) write(2, `error: ${error.message}\n`);
    else if (error instanceof Interruption) process.exitCode = 130;
    else if (!(error instanceof CommanderError || error instanceof ClosedPipe)) {
      write(2, `error: lisp70 cannot go on: ${error instanceof Error ? error.message : String(error)}\n`);
      process.exitCode = 1;
    }
    const isUsage = error instanceof UsageError || (error instanceof CommanderError && error.exitCode !== 0);
    if (isUsage) process.exitCode = 2;
  }
}
