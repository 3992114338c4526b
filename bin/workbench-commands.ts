// The workbench's commands and flags. What they do is in tools.ts and repl.ts, which are loaded only when needed.

import { type Command, Option } from 'commander';
import { type Session, STAGES } from '../runtime/index.js';
import { compiling, count, type Flags, withSession } from './common.js';

export interface ToolFlags extends Flags {
  readonly restore?: string;
  readonly profile?: boolean;
  readonly profileJson?: boolean;
}

const tools = (): Promise<typeof import('./tools.js')> => import('./tools.js');

function restoring(command: Command): Command {
  return command.option('--restore <file>', 'start from a saved session');
}

export function profiling(command: Command): Command {
  return restoring(command)
    .addOption(
      new Option('--profile', 'report time by function and by rule on standard error').conflicts('profileJson'),
    )
    .option('--profile-json', 'the same, as one line of JSON');
}

export function usesTools({ restore, profile, profileJson }: ToolFlags): boolean {
  return restore !== undefined || profile === true || profileJson === true;
}

/** Like `withSession`, with the flags above. */
export async function withTools(flags: ToolFlags, action: (session: Session) => void): Promise<void> {
  if (usesTools(flags)) (await tools()).withTools(flags, action);
  else withSession(flags, action);
}

/** Without a command, the arguments are the REPL's. */
export function withDefaultCommand(argv: readonly string[]): readonly string[] {
  const isForRepl =
    argv.length === 0 || (argv[0].startsWith('-') && !['-h', '--help', '-V', '--version'].includes(argv[0]));
  return isForRepl ? ['repl', ...argv] : argv;
}

export function addWorkbench(program: Command): void {
  const command = (name: string, description: string): Command =>
    restoring(compiling(program.command(name))).description(description);

  command('list', 'show a program at one stage; only its definitions and extensions are run')
    .argument('<file>', 'a source file; - is standard input')
    .addOption(
      new Option('--stage <stage>', 'what to show; the last two are side by side')
        .choices([...STAGES, 'ml-lap', 'peephole'])
        .default('lap'),
    )
    .option('--json', 'as JSON, with the place and the rule behind each line')
    .action(async (file, flags) => (await tools()).list(file, flags));

  command('explain', 'show the rules that fire, for each statement of a file or for one call of a table')
    .argument('[file]', 'a source file; - is standard input')
    .addOption(
      new Option('-e, --statement <text>', "explain only this, after the file's definitions").conflicts('call'),
    )
    .option('--call <call>', 'run the file, then explain a call such as "F(1, 2)"')
    .addOption(
      new Option('--line <n>', 'only the statement on this line').argParser(count).conflicts(['call', 'statement']),
    )
    .addOption(
      new Option('--pass <passes...>', 'only these passes')
        .choices(['mlisp', 'compile', 'improve', 'ml', 'peephole', 'lap'])
        .conflicts('call'),
    )
    .option('--depth <n>', 'only this many levels of the tree', count)
    .option('--all', 'also the rules that only hand on their input')
    .option('--json', 'as JSON')
    .action(async (file, flags) => (await tools()).explain(file, flags));

  command('debug', 'run programs under the debugger, which reads commands from standard input')
    .argument('<files...>', 'source files')
    .action(async (files, flags) => (await tools()).debug(files, flags));

  command('save', 'run programs, and save the session for --restore')
    .argument('<files...>', 'source files; - is standard input')
    .requiredOption('-o, --output <file>', 'where to save it')
    .action(async (files, flags) => (await tools()).save(files, flags));

  command('repl', 'read, run and print statements; the default command')
    .argument('[files...]', 'source files to run first')
    .action(async (files, flags) => (await import('./repl.js')).repl(files, flags));
}
