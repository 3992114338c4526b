// The debugger's commands.

import { Fault } from '../../sexpr/fault.js';
import { BRIEF, show } from '../../sexpr/print.js';
import { columns } from '../style.js';
import { type Breakpoint, type Debugger, type Motion, Quit } from './debugger.js';

interface Command {
  /** The full name first. */
  readonly names: readonly string[];
  readonly argument?: string;
  readonly help: string;
  /** True lets the program go on. */
  readonly run: (debug: Debugger, argument: string) => boolean | undefined;
}

/** How many lines or instructions are shown on each side of the current one. */
const AROUND = 4;
const MOST_FRAMES = 40;

const moving =
  (motion: Motion): Command['run'] =>
  (debug, argument) => {
    debug.go(motion, motion === 'instructions' ? count(argument || '1', 1) : 0);
    return true;
  };

const saying =
  (lines: (debug: Debugger, argument: string) => readonly string[], otherwise: string = ''): Command['run'] =>
  (debug, argument) => {
    const said = lines(debug, argument);
    for (const line of said.length > 0 ? said : [otherwise]) debug.say(line);
    return false;
  };

const COMMANDS: readonly Command[] = [
  {
    names: ['break', 'b'],
    argument: '[NAME | [FILE:]LINE]',
    help: 'set a breakpoint, or list them',
    run: saying(setBreakpoint, 'no breakpoints'),
  },
  { names: ['delete', 'd'], argument: '[N]', help: 'remove a breakpoint, or all of them', run: deleteBreakpoint },
  { names: ['continue', 'c', 'run'], help: 'run to a breakpoint, an error or the end', run: moving('continue') },
  { names: ['step', 's'], help: 'run to the next source line, entering calls', run: moving('step') },
  { names: ['next', 'n'], help: 'run to the next source line, passing over calls', run: moving('next') },
  { names: ['finish', 'f'], help: 'run until this function returns', run: moving('finish') },
  { names: ['stepi', 'si'], argument: '[N]', help: 'run one instruction, or N', run: moving('instructions') },
  { names: ['where', 'bt'], help: 'the chain of calls', run: saying(chain, 'no calls') },
  {
    names: ['frame'],
    argument: 'N',
    help: 'look at another call in the chain',
    run: (debug, n) => select(debug, count(n, 0)),
  },
  { names: ['up'], help: 'look at the caller', run: (debug) => select(debug, debug.selected + 1) },
  { names: ['down'], help: 'look at the function called', run: (debug) => select(debug, debug.selected - 1) },
  {
    names: ['vars', 'v'],
    help: "the function's or the rule's variables",
    run: saying(variables, 'no variable is in use here'),
  },
  {
    names: ['print', 'p'],
    argument: 'EXPRESSION',
    help: 'the value of a variable or an expression',
    run: saying(print),
  },
  { names: ['acs'], help: 'the accumulators', run: saying(({ inspector }) => inspector.accumulators()) },
  {
    names: ['choices'],
    help: 'the choice points, newest first',
    run: saying(({ inspector }) => inspector.choicePoints(), 'no choice points'),
  },
  { names: ['list', 'l'], help: 'the source around this line', run: saying(source, 'this code has no source') },
  { names: ['code'], help: 'the instructions around this one', run: saying(code) },
  { names: ['help', 'h', '?'], help: 'this list; an empty line repeats the last command', run: saying(help) },
  { names: ['quit', 'q'], help: 'end the program', run: quit },
];

/** Carries out one line; true if the program is to go on. */
export function obey(debug: Debugger, line: string): boolean {
  const [, name, argument] = /^(\S+)\s*(.*)$/s.exec(line) as RegExpExecArray;
  const command = COMMANDS.find(({ names }) => names.includes(name.toLowerCase()));
  if (command === undefined) throw new Fault(`there is no command ${name}; "help" lists them`);
  if (argument !== '' && command.argument === undefined) throw new Fault(`${command.names[0]} takes no argument`);
  return command.run(debug, argument) === true;
}

function help(): string[] {
  return columns(COMMANDS.map(({ names, argument, help }) => [`${names.join(', ')} ${argument ?? ''}`, help]));
}

function quit(): never {
  throw new Quit();
}

function count(text: string, least: number): number {
  if (!/^\d{1,15}$/.test(text) || Number(text) < least)
    throw new Fault(`expected a number from ${least} up, but found "${text}"`);
  return Number(text);
}

function setBreakpoint(debug: Debugger, argument: string): string[] {
  const describe = (number: number, breakpoint: Breakpoint): string => {
    const where = 'name' in breakpoint ? breakpoint.name : `${breakpoint.file}:${breakpoint.line}`;
    const absence = 'name' in breakpoint ? 'nothing has that name yet' : 'no code from there has been read yet';
    return `breakpoint ${number} at ${where}${debug.isPlaced(breakpoint) ? '' : ` (${absence})`}`;
  };
  if (argument === '') return [...debug.breakpoints].map(([number, breakpoint]) => describe(number, breakpoint));
  const [, file = debug.file, line] = /^(?:(.+):)?(\d+)$/.exec(argument) ?? [];
  if (line === undefined && /[\s:]/.test(argument))
    throw new Fault(`expected a name or a line, but found "${argument}"`);
  const breakpoint = line === undefined ? { name: argument.toUpperCase() } : { file, line: Number(line) };
  return [describe(debug.add(breakpoint), breakpoint)];
}

function deleteBreakpoint({ breakpoints }: Debugger, argument: string): undefined {
  if (argument === '') breakpoints.clear();
  else if (!breakpoints.delete(count(argument, 1))) throw new Fault(`there is no breakpoint ${argument}`);
}

function chain({ frames, selected, inspector }: Debugger): string[] {
  const lines = frames.map((frame, i) => `${i === selected ? '>' : ' '} ${i}  ${inspector.describe(frame)}`);
  const hidden = lines.length - MOST_FRAMES;
  return hidden > 0 ? lines.toSpliced(MOST_FRAMES / 2, hidden, `  … ${hidden} more`) : lines;
}

function select(debug: Debugger, index: number): undefined {
  if (debug.frames[index] === undefined) throw new Fault(`the chain has calls 0 to ${debug.frames.length - 1}`);
  debug.selected = index;
  debug.showPlace(debug.frames[index]);
}

function variables({ frame, inspector }: Debugger): string[] {
  const known = frame && inspector.variables(frame);
  if (known !== undefined) return [...known].map(([name, value]) => `${name} = ${show(value, BRIEF)}`);
  return [
    frame?.code
      ? 'where the variables are is not known at this instruction; -O0 always knows'
      : 'built-in code shows no variables',
  ];
}

function print(debug: Debugger, text: string): string[] {
  if (text === '') throw new Fault('print needs an expression');
  return [debug.inspector.evaluate(text, debug.frame, debug.isQuiescent)];
}

function source({ frame, system, style }: Debugger): string[] {
  const place = frame && system.sources.place(frame.at);
  if (frame === undefined || place === undefined) return [];
  const lines = system.sources.sourceAt(frame.at)?.text.trimEnd().split('\n') ?? [];
  return lines
    .map((text, i) => `${i + 1 === place.line ? '>' : ' '}${style.faint(String(i + 1).padStart(3))}  ${text}`.trimEnd())
    .slice(Math.max(0, place.line - 1 - AROUND), place.line + AROUND);
}

function code({ frame, selected, system, inspector }: Debugger): string[] {
  const isRunning = frame === undefined || (selected === 0 && system.runner.pending === undefined);
  const here = isRunning ? system.computer.cpu.pc : frame.address;
  const { entry = 0, size = 2 ** 18 } = system.loader.codeAt(here) ?? {};
  const [from, to] = [Math.max(entry, here - AROUND), Math.min(entry + size - 1, here + AROUND)];
  return Array.from(
    { length: to - from + 1 },
    (_, i) => `${from + i === here ? '>' : ' '} ${inspector.instruction(from + i)}`,
  );
}
