// The REPL's commands, which start with a colon.

import { Table } from '../rewrite/table.js';
import { decode } from '../sexpr/decode.js';
import { Fault } from '../sexpr/fault.js';
import { sym } from '../sexpr/value.js';
import { type Explained, explainCall, explainStatements, formatExplanation } from './explain.js';
import { type Aspect, formatRows, listDefinition, listProgram, listRules } from './listings.js';
import { formatProfile, Profiler } from './profile.js';
import type { Repl } from './repl.js';
import { saveSession } from './saving/save.js';
import { asText, columns, duration } from './style.js';

interface Command {
  readonly name: string;
  readonly argument?: string;
  readonly help: string;
  readonly run: (repl: Repl, argument: string) => void;
}

const SHOWN: Readonly<Record<Aspect, string>> = {
  lisp: 'a function, a table or a statement as LISP',
  ml: 'as ML',
  lap: 'as LAP',
  code: 'as words in memory',
  'ml-lap': 'its ML beside its LAP',
  peephole: 'its LAP before and after the peephole optimiser',
};

export const COMMANDS: readonly Command[] = [
  { name: 'load', argument: 'FILE', help: 'run a file', run: load },
  { name: 'save', argument: 'FILE', help: 'save the session, for lisp70 --restore FILE', run: save },
  ...Object.entries(SHOWN).map(
    ([name, help]): Command => ({
      name,
      argument: 'WHAT',
      help,
      run: (repl, what) => list(repl, what, name as Aspect),
    }),
  ),
  { name: 'rules', argument: 'TABLE', help: "a table's rules, in their order of trial", run: rules },
  { name: 'drop', argument: 'TABLE', help: 'delete the rule that was last added to a table', run: drop },
  {
    name: 'explain',
    argument: 'STATEMENT',
    help: 'the rules that compile a statement',
    run: (repl, text) => explain(repl, explainStatements(repl.session, text, repl.nextName())),
  },
  {
    name: 'why',
    argument: 'CALL',
    help: 'the rules that fire in a call of a table',
    run: (repl, text) => explain(repl, explainCall(repl.session, text, repl.nextName())),
  },
  { name: 'time', argument: 'EXPRESSION', help: 'its value, instructions and KA10 time', run: time },
  { name: 'profile', argument: 'EXPRESSION', help: 'where its time goes, by function and by rule', run: profile },
  { name: 'help', help: 'this list', run: help },
  { name: 'quit', help: 'leave, as Ctrl-D does', run: (repl) => Object.assign(repl, { finished: true }) },
];

/** A command may be cut short, as long as only one starts that way. */
export function obey(repl: Repl, line: string): void {
  const [, typed, argument] = /^:(\S+)\s*(.*)$/s.exec(line) as RegExpExecArray;
  const word = typed === '?' ? 'help' : typed.toLowerCase().replace(/;$/, '');
  const exact = COMMANDS.filter(({ name }) => name === word);
  const [command, ...others] = exact.length > 0 ? exact : COMMANDS.filter(({ name }) => name.startsWith(word));
  if (command === undefined) throw new Fault(`there is no command :${typed}; :help lists them`);
  if (others.length > 0)
    throw new Fault(`:${typed} could be ${[command, ...others].map(({ name }) => `:${name}`).join(' or ')}`);
  if ((command.argument === undefined) !== (argument === '')) throw new Fault(`expected ${usage(command)}`);
  command.run(repl, argument);
}

function usage({ name, argument }: Command): string {
  return argument === undefined ? `:${name}` : `:${name} ${argument}`;
}

function help({ console }: Repl): void {
  const opening = 'A statement runs when it is complete and ends with ";". Tab completes a name.';
  console.write(asText([opening, ...columns(COMMANDS.map((command) => [usage(command), command.help]))]));
}

function pathIn(argument: string): string {
  return argument.replace(/\s*;$/, '').replace(/^"(.*)"$/, '$1');
}

function nameIn(argument: string): string {
  return argument.replace(/\s*;$/, '').toUpperCase();
}

function load({ session }: Repl, argument: string): void {
  const path = pathIn(argument);
  session.run(decode(session.system.files.using(path, 0, (files) => files.read(files.resolve(path)))), path);
}

function save({ session, journal, console }: Repl, argument: string): void {
  const path = pathIn(argument);
  if (/\.(l70|lsp|mli|lap)$/i.test(path))
    throw new Fault(`a session is not source text, so ${path} is no name for one`);
  const { bytes, warnings } = saveSession(journal);
  session.system.files.using(path, 0, (files) => files.write(files.resolve(path), bytes));
  for (const warning of warnings) console.complain(`warning: ${warning}`);
  console.write(`saved in ${path}\n`);
}

function list(repl: Repl, what: string, aspect: Aspect): void {
  const { session, console, style } = repl;
  const { system } = session;
  const name = sym(nameIn(what));
  if (system.functions.isOwn(name)) console.write(formatRows(system, listDefinition(session, name, aspect), style));
  else if (system.names.isFunction(name) || system.registry.builtIn.has(name))
    throw new Fault(`${name.name} is built in, so there is no definition of it to list`);
  else listProgram(session, what, aspect, repl.nextName(), (rows) => console.write(formatRows(system, rows, style)));
}

function rules({ session, console }: Repl, argument: string): void {
  const name = nameIn(argument);
  const table = session.system.registry.resolve(sym(name), false);
  if (!(table instanceof Table)) throw new Fault(`${name} is not a table`);
  console.write(asText(session.guarded(() => listRules(session.system, table))));
}

function drop({ session, console }: Repl, argument: string): void {
  const name = nameIn(argument);
  const { tables, sources } = session.system;
  const rule = session.guarded(() => tables.drop(sym(name)));
  if (rule === undefined) throw new Fault(`${name} has no rule of the program's`);
  const place = sources.place(rule.maker.at);
  console.write(`dropped the rule of ${name}${place ? ` at ${place.file}:${place.line}` : ''}\n`);
}

function explain({ console, style }: Repl, { explanations, error }: Explained): void {
  for (const explanation of explanations) console.write(formatExplanation(explanation, { style }));
  if (error !== undefined) throw error;
}

function time(repl: Repl, text: string): void {
  const { session, console } = repl;
  const { instructions, nanoseconds, system } = session;
  session.guarded(() => repl.run(system.sources.add(repl.nextName(), text, system.dialect)));
  const count = (session.instructions - instructions).toLocaleString('en');
  console.write(`${count} instructions, ${duration(session.nanoseconds - nanoseconds)} on a KA10\n`);
}

function profile(repl: Repl, text: string): void {
  const { session, console, style } = repl;
  const profiler = new Profiler(session);
  try {
    session.run(text, repl.nextName());
  } finally {
    console.write(formatProfile(profiler.finish(), style));
  }
}
