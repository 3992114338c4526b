// The workbench's commands, as they meet files and the terminal.

import { isatty } from 'node:tty';
import { DIALECTS, type Dialect, type Session, type SessionOptions } from '../runtime/index.js';
import { Interruption } from '../runtime/runner.js';
import { Debugger, Quit } from '../workbench/debugger/debugger.js';
import { type Explanation, explainCall, explainStatements, formatExplanation } from '../workbench/explain.js';
import { type Aspect, formatRows, listProgram, type RowData, rowData } from '../workbench/listings.js';
import { formatProfile, Profiler } from '../workbench/profile.js';
import { decodeSession, SessionFileError } from '../workbench/saving/format.js';
import { Journal } from '../workbench/saving/journal.js';
import { restoreSession } from '../workbench/saving/restore.js';
import { saveSession } from '../workbench/saving/save.js';
import { styleOf } from './colour.js';
import { readSource, UsageError, withSession } from './common.js';
import { catchInterrupts, interrupted } from './interrupt.js';
import { isSameFile, nodeFiles } from './node-files.js';
import { standardInput } from './standard-input.js';
import { write } from './terminal.js';
import type { ToolFlags } from './workbench-commands.js';

interface Setup extends SessionOptions {
  /** Sees the session before anything is restored into it. */
  readonly prepare?: (session: Session) => void;
}

/** A session that is restored and profiled as the flags ask. */
export function withTools(
  flags: ToolFlags,
  action: (session: Session) => void,
  { prepare, ...options }: Setup = {},
): void {
  const { restore } = flags;
  try {
    const saved = restore === undefined ? undefined : { bytes: bytesOf(restore), name: restore };
    const dialect = saved && flags.dialect === 'lisp70' ? dialectOf(saved.bytes, saved.name) : flags.dialect;
    const start = (session: Session): void => {
      prepare?.(session);
      const profiler = flags.profile || flags.profileJson ? new Profiler(session) : undefined;
      if (saved) restoreSession(session, saved.bytes, saved.name);
      try {
        action(session);
      } finally {
        const profile = profiler?.finish();
        if (profile) write(2, flags.profileJson ? `${JSON.stringify(profile)}\n` : formatProfile(profile, styleOf(2)));
      }
    };
    withSession({ ...flags, dialect }, start, options);
  } catch (error) {
    if (!(error instanceof SessionFileError)) throw error;
    write(2, `error: ${error.message}\n`);
    process.exitCode = 1;
  }
}

export function list(file: string, flags: ToolFlags & { stage: Aspect; json?: boolean }): void {
  const { text, name } = readSource(file);
  const show = (session: Session): void => {
    const { system } = session;
    const statements: RowData[][] = [];
    let gap = '';
    listProgram(session, text, flags.stage, name, (rows) => {
      if (flags.json) statements.push(rows.map((row) => rowData(system, row)));
      else write(1, gap + formatRows(system, rows, styleOf(1)));
      gap = '\n';
    });
    if (flags.json) writeJson({ stage: flags.stage, statements });
  };
  withTools(flags, show, flags.json ? ASIDE : {});
}

interface ExplainFlags extends ToolFlags {
  readonly statement?: string;
  readonly call?: string;
  readonly line?: number;
  readonly pass?: readonly string[];
  readonly depth?: number;
  readonly all?: boolean;
  readonly json?: boolean;
}

export function explain(file: string | undefined, flags: ExplainFlags): void {
  const { statement, call, line, pass, depth, all } = flags;
  if ((file ?? statement ?? call) === undefined) throw new UsageError('explain needs a file, --statement or --call');
  const { text, name } = file === undefined ? { text: '', name: '' } : readSource(file);
  const show = (session: Session): void => {
    if (call !== undefined) session.run(text, name);
    else if (statement !== undefined) session.compile(text, name, () => {});
    const { explanations, error } =
      call !== undefined
        ? explainCall(session, call)
        : explainStatements(session, statement ?? text, statement === undefined ? name : '<statement>');
    const isInFile = line !== undefined && (text.split(/\r\n?|\n/)[line - 1] ?? '').trim() !== '';
    const chosen = (line === undefined ? explanations : isInFile ? onLine(explanations, line) : []).map((each) => ({
      ...each,
      passes: each.passes.filter((part) => pass?.includes(part.pass) ?? true),
    }));
    if (flags.json) writeJson(chosen);
    else write(1, chosen.map((each) => formatExplanation(each, { style: styleOf(1), all, depth })).join('\n'));
    if (error !== undefined) throw error;
    if (line !== undefined && chosen.length === 0) throw new UsageError(`${name} has no statement on line ${line}`);
  };
  withTools(flags, show, ASIDE);
}

export function debug(files: readonly string[], flags: ToolFlags): void {
  if (files.includes('-'))
    throw new UsageError('the debugger reads its commands from standard input, so the program must be a file');
  const sources = files.map(readSource);
  const nextLine = lineReader();
  let attached: Debugger | undefined;
  const read = (prompt: string): string | undefined => {
    if (isatty(0)) write(1, prompt);
    try {
      const line = nextLine()?.trimEnd();
      if (!isatty(0) && line !== undefined) write(1, `${prompt}${line}\n`);
      interrupted();
      return line;
    } catch (error) {
      if (!(error instanceof Interruption && isatty(0))) throw error;
      write(1, '\n');
      return read(prompt);
    }
  };
  const setup: Setup = {
    input: nextLine,
    interrupted: () => interrupted() && attached?.pause() !== true,
    prepare: ({ system }) => {
      attached = new Debugger(system, { read, write: (text) => write(1, text), style: styleOf(1) }, sources[0].name);
    },
  };
  if (isatty(0)) catchInterrupts();
  try {
    withTools(flags, (session) => runAll(session, sources), setup);
  } catch (error) {
    if (!(error instanceof Quit)) throw error;
  }
}

export function save(files: readonly string[], flags: ToolFlags & { output: string }): void {
  if (files.some((file) => isSameFile(file, flags.output)))
    throw new UsageError(`the session would replace its own source, ${flags.output}`);
  const sources = files.map(readSource);
  let journal: Journal;
  const prepare = (session: Session): void => {
    journal = new Journal(session);
  };
  const runAndSave = (session: Session): void => {
    runAll(session, sources);
    const { bytes, warnings } = saveSession(journal);
    for (const warning of warnings) write(2, `warning: ${warning}\n`);
    try {
      nodeFiles.write(flags.output, bytes);
    } catch (error) {
      throw new UsageError(`cannot write ${flags.output}: ${(error as Error).message}`);
    }
  };
  withTools(flags, runAndSave, { prepare });
}

/** Standard input a line at a time, each with its newline, so that a tool and the program can share it. */
export function lineReader(more: () => string | undefined = standardInput()): () => string | undefined {
  let text = '';
  return () => {
    while (!text.includes('\n')) {
      const piece = more();
      if (piece === undefined) break;
      text += piece;
    }
    const line = text.slice(0, text.indexOf('\n') + 1 || text.length);
    text = text.slice(line.length);
    return line === '' ? undefined : line;
  };
}

/** Keeps what the program prints out of a report. */
const ASIDE: Setup = { output: (text) => write(2, text) };

function runAll(session: Session, sources: readonly { text: string; name: string }[]): void {
  for (const { text, name } of sources) session.run(text, name);
}

/** The statements that start on a line, or else the one that it is part of. */
function onLine(explanations: readonly Explanation[], line: number): Explanation[] {
  const start = explanations.findLast((each) => each.line <= line)?.line;
  return explanations.filter((each) => each.line === start);
}

function writeJson(data: unknown): void {
  write(1, `${JSON.stringify(data, undefined, 2)}\n`);
}

function dialectOf(bytes: Uint8Array, name: string): Dialect | undefined {
  const { dialect } = decodeSession(bytes, name);
  return DIALECTS.find((known) => known === dialect);
}

function bytesOf(file: string): Uint8Array {
  try {
    return nodeFiles.read(file);
  } catch (error) {
    throw new UsageError(`cannot read ${file}: ${(error as Error).message}`);
  }
}
