// The REPL at a terminal, with editing, history and completion; or from a pipe, with none of them and no prompts.

import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { isatty } from 'node:tty';
import packageJson from '../package.json' with { type: 'json' };
import type { Session } from '../runtime/index.js';
import { Repl } from '../workbench/repl.js';
import { styleOf } from './colour.js';
import { readSource } from './common.js';
import { catchInterrupts } from './interrupt.js';
import { type StandardInput, standardInput } from './standard-input.js';
import { write } from './terminal.js';
import { lineReader, withTools } from './tools.js';
import type { ToolFlags } from './workbench-commands.js';

const HISTORY_LENGTH = 1000;

export async function repl(files: readonly string[], flags: ToolFlags): Promise<void> {
  const sources = files.map(readSource);
  const interactive = isatty(0) && isatty(1);
  const input = standardInput();
  const nextLine = lineReader(input);
  let atMargin = true;
  const output = (text: string): void => {
    write(1, text);
    if (text !== '') atMargin = text.endsWith('\n');
  };
  const onOwnLine = (descriptor: 1 | 2, text: string): void => {
    if (!atMargin) output('\n');
    write(descriptor, text);
  };
  const console = {
    write: (text: string): void => onOwnLine(1, text),
    complain: (text: string): void => {
      // The terminal has echoed "^C".
      if (interactive && /error: interrupted$/m.test(text)) atMargin = false;
      onOwnLine(2, `${text}\n`);
    },
    style: styleOf(1),
    interactive,
  };
  let loop: Repl;
  let started: Repl | undefined;
  const prepare = (session: Session): void => {
    loop = new Repl(session, console);
  };
  const start = (session: Session): void => {
    for (const { text, name } of sources) loop.reporting(() => session.run(text, name));
    started = loop;
  };
  withTools(flags, start, { prepare, output, input: nextLine });
  if (started === undefined) return;
  if (interactive) return converse(started, input);
  for (let line = nextLine(); line !== undefined; line = started.finished ? undefined : nextLine())
    started.feed(line.replace(/\r?\n$/, ''));
  started.end();
}

function converse(loop: Repl, input: StandardInput): Promise<void> {
  const history = new History(process.env.LISP70_HISTORY ?? join(homedir(), '.lisp70_history'));
  const editor = createInterface({
    input: process.stdin,
    output: process.stdout,
    completer: (line: string) => loop.complete(line),
    history: history.read(),
    historySize: HISTORY_LENGTH,
  });
  const prompt = (): void => {
    loop.console.write('');
    editor.setPrompt(loop.prompt);
    editor.prompt();
  };
  /** Out of raw mode the terminal turns Ctrl-C into a signal, and edits the lines that the program reads. */
  const running = (work: () => void): void => {
    catchInterrupts();
    input.reopen();
    process.stdin.setRawMode(false);
    try {
      work();
    } finally {
      process.stdin.setRawMode(true);
    }
  };
  return new Promise((resolve, reject) => {
    editor.on('line', (line) => {
      if (loop.finished) return;
      history.add(line);
      try {
        running(() => loop.feed(line));
      } catch (error) {
        loop.finished = true;
        reject(error);
      }
      if (loop.finished) editor.close();
      else prompt();
    });
    editor.on('SIGINT', () => {
      const hadInput = loop.cancel() || editor.line !== '';
      editor.write('', { ctrl: true, name: 'e' });
      write(1, hadInput ? '^C\n' : '^C\n(Ctrl-D or :quit leaves)\n');
      editor.write('', { ctrl: true, name: 'u' });
      prompt();
    });
    editor.on('close', () => {
      if (!loop.finished) write(1, '\n');
      resolve();
    });
    write(1, `LISP70 ${packageJson.version}. End a statement with ";". :help lists the commands.\n`);
    prompt();
  });
}

/** Lines typed in earlier sessions. If the file cannot be used, there is simply no history. */
class History {
  constructor(private readonly path: string) {}

  /** Newest first. */
  read(): string[] {
    try {
      const lines = readFileSync(this.path, 'utf8').split('\n').filter(Boolean);
      const kept = lines.slice(-HISTORY_LENGTH);
      if (lines.length > 2 * HISTORY_LENGTH) writeFileSync(this.path, `${kept.join('\n')}\n`);
      return kept.reverse();
    } catch {
      return [];
    }
  }

  add(line: string): void {
    try {
      if (line.trim() !== '') appendFileSync(this.path, `${line}\n`, { mode: 0o600 });
    } catch {}
  }
}
