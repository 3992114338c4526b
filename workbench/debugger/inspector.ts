// Looks into a machine that the debugger has stopped.

import { Variable } from '../../ml/instructions.js';
import { Memory, Register } from '../../pdp10/codegen/layout.js';
import { REGISTERS } from '../../pdp10/codegen/placement.js';
import { disassemble } from '../../pdp10/disassembler.js';
import { slotName } from '../../rewrite/templates.js';
import type { Frame } from '../../runtime/backtrace.js';
import type { Loaded } from '../../runtime/loader.js';
import type { System } from '../../runtime/system.js';
import { Fault } from '../../sexpr/fault.js';
import { form, itemsOf, list, listOf, quoted, symbolsIn } from '../../sexpr/list.js';
import { BRIEF, show } from '../../sexpr/print.js';
import { Float, NIL, type Pair, Sym, sym, type Value } from '../../sexpr/value.js';
import { ruleAt, writtenAt } from '../code-map.js';
import { lineAt, variableText } from '../notation.js';
import { columns } from '../style.js';
import type { DebugInfo, Home } from './debug-info.js';

/** How many instructions an expression at the prompt may run. */
const BUDGET = 100_000_000;

const octal = (n: number): string => n.toString(8).padStart(6, '0');

export class Inspector {
  /** The conses that the values last read came from, so that an expression works on those and not on copies. */
  private origins: Map<Pair, number> = new Map();

  constructor(
    private readonly system: System,
    private readonly infos: WeakMap<Loaded, DebugInfo>,
  ) {}

  /** Innermost first, without the library's private functions. */
  frames(running: number | undefined): Frame[] {
    const frames = [...this.system.backtrace.frames(running)];
    return frames.filter(({ name, slot }) => slot === undefined || !name.startsWith('_'));
  }

  infoOf({ code }: Frame): DebugInfo | undefined {
    return code && this.infos.get(code);
  }

  /** The stack word below a frame's own, which holds its return address. */
  baseOf(frame: Frame): number {
    const top = frame.slot === undefined ? this.system.computer.stackTop : frame.slot - 1;
    return top - (this.infoOf(frame)?.lineAt(frame.address)?.depth ?? 0);
  }

  describe({ name, at }: Frame): string {
    const line = lineAt(this.system, at);
    return line === '' ? name : `${name}, ${line}`;
  }

  /** A frame's variables that have values here; undefined if that is not known. */
  variables(frame: Frame): Map<string, Value> | undefined {
    const info = this.infoOf(frame);
    const homes = info?.homesAt(frame.address);
    if (info === undefined || homes === undefined) return undefined;
    this.origins = new Map();
    const base = this.baseOf(frame);
    const all = new Map<string, Value>();
    for (const home of homes) {
      // A call keeps no accumulator.
      const address =
        home.slot === undefined ? (frame.slot === undefined ? home.register : undefined) : base + home.slot;
      if (address !== undefined) all.set(home.variable.name, this.valueAt(address, home));
    }
    const named = [...all].filter(([name]) => !name.startsWith('_'));
    return new Map([...this.ruleVariables(info, frame, all), ...named]);
  }

  accumulators(): string[] {
    const { cpu } = this.system.computer;
    const rows = REGISTERS.map(({ name }, i) => {
      const meaning = i >= Register.VAL && i <= Register.A9 ? this.guess(this.system.computer.get(i)) : '';
      return [i.toString(8), name, `${octal(cpu.left(i))} ${octal(cpu.right(i))}`, meaning];
    });
    return [...columns(rows, [0]), `PC ${octal(cpu.pc)}, flags ${octal(cpu.flags)}`];
  }

  /** Newest first. kernel/backtracking.lap describes the entries. */
  choicePoints(): string[] {
    const { computer, backtrace } = this.system;
    const { cpu, kernel } = computer;
    const lines: string[] = [];
    let context = cpu.read(kernel._CONTEXT) - Memory.ZERO;
    for (let entry = cpu.right(Register.CHOICE); entry !== 0; context--) {
      const frame = backtrace.frameAt(Math.max(0, cpu.right(entry + cpu.left(entry) - 1) - 1));
      const given = cpu.right(entry + kernel._CHOICE_START) - Memory.ZERO;
      const last = cpu.read(entry + kernel._CHOICE_START + 1);
      const what = last === 0 ? 'another way to try' : `CHOICE(${last - Memory.ZERO}) has given ${given}`;
      lines.push(`${context}  ${what}${frame ? `, in ${this.describe(frame)}` : ''}`);
      const distance = cpu.right(entry + kernel._CHOICE_LINKS);
      entry = distance === 0 ? 0 : entry + distance;
    }
    return lines;
  }

  instruction(address: number): string {
    const { computer, backtrace } = this.system;
    const frame = backtrace.frameAt(address);
    const line = frame && this.infoOf(frame)?.lineAt(address);
    const text = `${octal(address)}  ${disassemble(computer.cpu.read(address))}`;
    return line === undefined ? text : `${text.padEnd(34)}${show(line.source, 60)}`;
  }

  /** The value of an MLISP expression, which sees copies of the frame's variables. */
  evaluate(text: string, frame: Frame | undefined, mayRun: boolean): string {
    const variables = (frame && this.variables(frame)) ?? new Map<string, Value>();
    return this.preservingState(() => this.computed(text, frame, variables, mayRun));
  }

  private computed(text: string, frame: Frame | undefined, variables: Map<string, Value>, mayRun: boolean): string {
    const { system } = this;
    const { computer, heap } = system;
    const statements = system.toolchain.parser.statements(system.sources.add('<print>', text), 'mlisp');
    const [{ form: expression, at } = { form: NIL, at: 0 }] = statements;
    const mentioned = [...symbolsIn(expression)];
    const ownNames = symbolsIn(listOf((frame && this.infoOf(frame)?.code.routine.code) ?? []));
    const lost = [...ownNames].find(
      (own) => own instanceof Variable && !variables.has(own.name) && mentioned.includes(sym(own.name)),
    );
    if (lost !== undefined)
      throw new Fault(`${lost.name} has no value that can be found here; -O0 keeps every variable`);
    if (expression instanceof Sym) {
      if (variables.has(expression.name)) return show(variables.get(expression.name) as Value, 10 * BRIEF);
      const word = computer.get(heap.variable(expression));
      if (word === Memory.UNSET) throw new Fault(`the variable ${expression.name} has never been set`);
      return show(heap.import(word), 10 * BRIEF);
    }
    if (!mayRun) throw new Fault('only a variable can be printed here; step to the start of a line first');
    const names = mentioned.filter(({ name }) => variables.has(name));
    const lambda = form('LAMBDA', listOf(names.map((name) => form('PRIVATE', name))), expression);
    const body = list(listOf([lambda, ...names.map(({ name }) => quoted(variables.get(name) as Value))]));
    const statement = { name: sym('the expression'), parameters: NIL, body, at, role: 'statement' } as const;
    const code = system.load(statement, { origins: this.origins });
    try {
      return show(heap.import(system.runner.call(code.entry)), 10 * BRIEF);
    } finally {
      heap.pin(code.cell, false);
    }
  }

  /** Runs code of the debugger's own, which is not counted. The scratch accumulators wait on the stack. */
  private preservingState<T>(work: () => T): T {
    const { computer, runner } = this.system;
    const { cpu } = computer;
    const { pc, flags, instructions, nanoseconds } = cpu;
    const { drive, deadline } = runner;
    const scratch = [Register.T1, Register.T2, Register.T3];
    const top = computer.stackTop;
    for (const register of scratch) computer.push(computer.get(register));
    runner.drive = (limit) => cpu.run(limit);
    runner.deadline = instructions + BUDGET;
    try {
      return work();
    } finally {
      for (const [i, register] of scratch.entries()) computer.set(register, computer.get(top + 1 + i));
      computer.cutStack(top);
      Object.assign(runner, { drive, deadline });
      Object.assign(cpu, { pc, flags, instructions, nanoseconds });
    }
  }

  private valueAt(address: number, { variable, bare }: Home): Value {
    const { computer, heap } = this.system;
    const word = computer.get(address);
    if (bare !== undefined) return bare === 'REAL' ? Float.of(computer.cpu.read(address)) : word;
    return heap.import(variable.boxed && word < 0 ? heap.car(word) : word, { origins: this.origins });
  }

  /** A table's code keeps its input in numbered slots, which the rule that has fired gives names to. */
  private ruleVariables(info: DebugInfo, { address }: Frame, all: ReadonlyMap<string, Value>): [string, Value][] {
    const line = info.lineAt(address);
    const rule = info.rules && line && ruleAt(info.rules, writtenAt(line));
    const path = rule && info.paths.get(rule.maker.at);
    if (path === undefined)
      return info.rules && address === info.start
        ? [...all].map(([, value], i) => [`input ${i + 1}`, value] as [string, Value]).slice(0, info.loaded.arity)
        : [];
    return [...path.bindings].flatMap(([name, binding]): [string, Value][] => {
      const value = all.get(slotName(binding.slot).name);
      const count = binding.kind === 'span' ? all.get(slotName(binding.count).name) : 0;
      if (value === undefined || typeof count !== 'number') return [];
      if (binding.kind === 'span') return [[variableText(name), listOf(itemsOf(value).slice(0, count))]];
      return [[variableText(name), binding.kind === 'reversed' ? listOf(itemsOf(value).reverse()) : value]];
    });
  }

  /** What a word would be as a LISP value. An accumulator may be stale, so this looks no deeper than is safe. */
  private guess(word: number, depth: number = 0): string {
    const { computer, heap } = this.system;
    const { cpu, kernel } = computer;
    if (word < 0) {
      if (word < cpu.read(kernel._CONS_FLOOR) - 2 ** 18) return depth === 0 ? '' : '?';
      const items: string[] = [];
      let rest = word;
      for (; rest < 0 && depth < 3 && items.length < 6; rest = heap.cdr(rest))
        items.push(this.guess(heap.car(rest), depth + 1));
      return `(${[...items, ...(rest < 0 ? ['…'] : rest === 0 ? [] : ['.', this.guess(rest, depth + 1)])].join(' ')})`;
    }
    const isCell = word >= Memory.CELLS && word < cpu.read(kernel._CELL_TOP);
    const type = word === 0 || word >= Memory.INTEGERS || isCell ? heap.typeOf(word) : 'FREE';
    if (type === 'FREE') return depth === 0 ? '' : '?';
    return ['SYMBOL', 'SMALL', 'STRING', 'INTEGER', 'FLOAT'].includes(type)
      ? show(heap.import(word), 40)
      : `#<${type}>`;
  }
}
