// What the commands share: their flags, reading a source file, and a session that talks to the terminal.

import { createRequire } from 'node:module';
import { type Command, InvalidArgumentError, Option } from 'commander';
import {
  DIALECTS,
  type Dialect,
  type Engine,
  formatDiagnostic,
  Lisp70Error,
  Session,
  type SessionOptions,
} from '../runtime/index.js';
import { INTERRUPTED } from '../runtime/runner.js';
import { decode } from '../sexpr/decode.js';
import { interrupted } from './interrupt.js';
import { nodeFiles } from './node-files.js';
import { standardInput } from './standard-input.js';
import { write } from './terminal.js';

export interface Flags {
  readonly optimise: '0' | '1';
  readonly engine?: Engine;
  readonly dialect?: Dialect;
  readonly maxInstructions?: number;
  readonly stats?: boolean;
  readonly statsJson?: boolean;
}

const LONG_SOURCE = 20_000;

export class UsageError extends Error {}

export function count(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function compiling(command: Command): Command {
  return command
    .addOption(
      new Option('-O, --optimise <level>', "0 gives the paper's plain stack code").choices(['0', '1']).default('1'),
    )
    .addOption(
      new Option('--engine <engine>', 'how the machine runs code')
        .choices(['auto', 'interpreter', 'translator'])
        .default('auto'),
    )
    .addOption(new Option('--dialect <dialect>', 'the language of the sources').choices(DIALECTS).default('lisp70'))
    .option('--max-instructions <n>', 'stop the program after this many instructions', count);
}

export function running(command: Command): Command {
  return compiling(command)
    .addOption(new Option('--stats', 'report instructions and KA10 time on standard error').conflicts('statsJson'))
    .option('--stats-json', 'the same, as one line of JSON');
}

/** V8 spends longer inlining the compiler's many small functions than that saves. Saying so costs a few milliseconds. */
function prepareToCompile(text: string): string {
  if (text.length > LONG_SOURCE)
    createRequire(import.meta.url)('node:v8').setFlagsFromString('--max-inlined-bytecode-size-cumulative=120');
  return text;
}

export function readSource(file: string): { name: string; text: string } {
  try {
    return { name: file === '-' ? '<stdin>' : file, text: prepareToCompile(decode(nodeFiles.read(file))) };
  } catch (error) {
    throw new UsageError(`cannot read ${file}: ${(error as Error).message}`);
  }
}

export function withSession(flags: Flags, action: (session: Session) => void, options: SessionOptions = {}): void {
  const session = new Session({
    optimise: flags.optimise !== '0',
    engine: flags.engine,
    dialect: flags.dialect,
    maxInstructions: flags.maxInstructions,
    files: nodeFiles,
    input: standardInput(),
    interrupted,
    output: (text) => write(1, text),
    warn: (diagnostic) => write(2, `${formatDiagnostic(diagnostic)}\n`),
    ...options,
  });
  try {
    action(session);
  } catch (error) {
    if (!(error instanceof Lisp70Error)) throw error;
    write(2, `${error.message}\n`);
    process.exitCode = error.diagnostic.message === INTERRUPTED ? 130 : 1;
  }
  reportStats(flags, session);
}

export function reportStats(flags: Flags, counts: Pick<Session, 'instructions' | 'nanoseconds'>): void {
  const { instructions, nanoseconds } = counts;
  if (flags.stats)
    write(2, `${instructions.toLocaleString('en')} instructions, ${(nanoseconds / 1e9).toFixed(6)} s on a KA10\n`);
  if (flags.statsJson) write(2, `${JSON.stringify({ instructions, nanoseconds })}\n`);
}
