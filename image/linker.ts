// Links ahead of time what a session links on demand. A definition can change between two statements, so the
// linking is done anew before each; whatever word then differs becomes a step that the image takes at that point.

import { VARIADIC } from '../ml/instructions.js';
import { fields } from '../pdp10/assembler.js';
import { Field, Register } from '../pdp10/codegen/layout.js';
import { Table } from '../rewrite/table.js';
import type { Loaded, Site } from '../runtime/loader.js';
import type { System } from '../runtime/system.js';
import { Fault } from '../sexpr/fault.js';
import { form, formOf, headOf, list, listOf, nth, quoted } from '../sexpr/list.js';
import { type Sym, sym, type Value } from '../sexpr/value.js';
import { attempt, bareName, quotedLambdasIn, symbolsUsedBy } from './inspect.js';

/** A word for T1, and the instruction that uses it. */
export type Step = readonly [datum: number, instruction: number];

export const [MOVE, MOVEI, MOVEM, JRST, PUSHJ, HRLM] = [0o200, 0o201, 0o202, 0o254, 0o260, 0o506];

/** The built-in functions that ask the monitor for a table's prefix entry. */
const PIPING: ReadonlySet<string> = new Set(['PIPE', 'REWRITE']);

export class Linker {
  readonly steps: Step[] = [];
  /** All the code that the image may run. */
  readonly kept: Set<Loaded> = new Set();
  readonly prefixEntries: Map<Sym, number> = new Map();
  readonly lambdas: Map<Value, number> = new Map();
  /** By the number that a block asks for it with. */
  readonly declared: Map<number, Value> = new Map();
  /** The symbols in that code. */
  readonly mentioned: Set<Sym> = new Set();
  /** What each call and each function cell holds when the image starts, and after the steps so far. */
  private readonly first: Map<number, Step> = new Map();
  private readonly latest: Map<number, number> = new Map();
  private readonly finished: Set<Loaded> = new Set();
  /** Names that a statement defines as it runs. Calls of them go by way of the symbol. */
  readonly late: Set<Sym> = new Set();
  private readonly stubs: Map<Sym, Map<string, number>> = new Map();
  private linkedFor = '';
  private declarationsSeen = 0;
  private pipes = false;

  constructor(private readonly system: System) {}

  /** Adds the steps that run a statement under the definitions that now hold. */
  addStatement(statement: Loaded): void {
    const { functions, registry, loader, computer } = this.system;
    this.hold(statement.cell);
    this.declareBlockTables();
    this.openToBlockRules();
    for (const name of functions.claimed.keys()) this.late.add(name);
    const definitions = `${registry.epoch} ${this.late.size}`;
    const changed = definitions !== this.linkedFor;
    if (changed) this.setFunctionCells();
    this.linkedFor = definitions;
    const linked = new Set(changed ? this.finished : this.kept);
    linked.delete(statement);
    for (let count = -1; count < linked.size; ) {
      count = linked.size;
      if (this.pipes) this.addPrefixEntries();
      for (const code of loader.loaded.values()) {
        if (linked.has(code) || !loader.isAlive(code)) continue;
        linked.add(this.keep(code));
        for (const site of code.sites) this.link(site);
      }
    }
    this.finished.add(statement);
    this.steps.push([statement.entry, fields(JRST, 0, 0, 0, computer.kernel._ACTIVATE)]);
  }

  /** Adds a step that gives a global variable the value that it has now. */
  addVariable(name: Sym): void {
    const { computer, heap } = this.system;
    const address = heap.variable(name);
    this.hold(computer.get(address));
    this.steps.push([computer.cpu.read(address), fields(MOVEM, Register.T1, 0, 0, address)]);
  }

  /** Puts calls and function cells as the first statement needs them. */
  rewind(): void {
    const { cpu } = this.system.computer;
    for (const [address, [datum, opcode]] of this.first) {
      if (opcode === HRLM) cpu.writeHalves(address, datum, cpu.right(address));
      else cpu.write(address, datum);
    }
  }

  /** Keeps a value from the collector for good. */
  hold(value: number): number {
    const { computer, heap } = this.system;
    computer.set(computer.kernel._HELD, heap.cons(value, computer.get(computer.kernel._HELD)));
    return value;
  }

  private keep(code: Loaded): Loaded {
    if (this.kept.has(code)) return code;
    this.hold(code.cell);
    this.kept.add(code);
    for (const symbol of symbolsUsedBy(this.system, code)) this.mentioned.add(symbol);
    this.pipes ||= code.sites.some(({ name }) => PIPING.has(bareName(name)));
    for (const lambda of quotedLambdasIn(this.system, code)) {
      const cell = attempt(() => this.system.pipeline.compileNow(lambda, {}));
      if (cell !== undefined) this.lambdas.set(lambda, this.hold(cell));
    }
    return code;
  }

  /** A table that a block declares under a new name may as well be there from the start. */
  private declareBlockTables(): void {
    const { names, functions, registry, library, pipeline } = this.system;
    while (this.declarationsSeen < names.remembered.length) {
      const number = this.declarationsSeen++;
      const declaration = names.remembered[number];
      const name = nth(declaration, 1) as Sym;
      const isTaken = (): boolean =>
        functions.defined.has(name) ||
        registry.resolve(name, false) instanceof Table ||
        library.family(name).length > 0;
      if (
        headOf(declaration) === 'RULES' &&
        !isTaken() &&
        attempt(() => pipeline.declare({ form: declaration, at: 0 }))
      )
        this.declared.set(number, name);
    }
  }

  /** A function that some block extends becomes a table now, since it cannot when the block is entered. */
  private openToBlockRules(): void {
    const { registry, tables } = this.system;
    for (const name of registry.guarded.keys()) attempt(() => tables.extensible(name, 0));
  }

  private setFunctionCells(): void {
    const { functions, registry, library, heap, computer } = this.system;
    for (const name of registry.own.keys()) attempt(() => functions.valueFor(name, 0));
    for (const name of [...functions.defined.keys(), ...registry.own.keys()]) {
      const address = heap.bodyOf(heap.symbol(name)) + Field.FUNCTION;
      const builtIn = library.find(name, library.arityOf(name) ?? VARIADIC)?.cell ?? 0;
      if (this.linkedFor !== '' && !this.latest.has(address)) this.set(address, builtIn, HRLM);
      if (this.latest.get(address) !== computer.cpu.left(address)) this.hold(computer.cpu.left(address));
      this.set(address, computer.cpu.left(address), HRLM);
    }
  }

  private addPrefixEntries(): void {
    const { names, functions } = this.system;
    for (const name of this.mentioned) {
      if (this.prefixEntries.has(name) || !names.isFunction(name)) continue;
      const cell = attempt(() => functions.prefixFunction(name));
      if (cell !== undefined) this.prefixEntries.set(name, this.hold(cell));
    }
  }

  private link(site: Site): void {
    const entry = this.entryFor(site);
    this.set(site.address, site.tail ? fields(JRST, 0, 0, 0, entry) : fields(PUSHJ, Register.P, 0, 0, entry), MOVEM);
  }

  private entryFor(site: Site): number {
    const { functions, names } = this.system;
    const { name, count } = site;
    const applying = (args: Sym[]): Value => form('_APPLY', quoted(name), formOf('_LIST', args));
    if (this.late.has(name)) return this.stub(site, '', applying);
    try {
      return (functions.findEntry(site) ?? functions.codeFor(name, count)).entry;
    } catch (error) {
      if (!(error instanceof Fault) || error.message.startsWith('memory is full')) throw error;
      // It may yet be a variable that holds a function. Any other fault is one only if the call is made.
      if (name.interned && !names.isFunction(name)) return this.stub(site, '', applying);
      const { message } = error;
      return this.stub(site, message, () => form('_MONITOR', quoted(sym('ERROR')), quoted(list(message))));
    }
  }

  private stub({ name, count }: Site, purpose: string, body: (args: Sym[]) => Value): number {
    const stubs = this.stubs.get(name) ?? new Map<string, number>();
    const args = Array.from({ length: count }, (_, i) => sym(`_${i}`));
    const key = `${count} ${purpose}`;
    const entry =
      stubs.get(key) ??
      this.system.load({ name, parameters: listOf(args), body: list(body(args)), at: 0, role: 'anonymous' }).entry;
    this.stubs.set(name, stubs.set(key, entry));
    return entry;
  }

  private set(address: number, datum: number, opcode: number): void {
    if (!this.first.has(address)) this.first.set(address, [datum, opcode]);
    else if (this.latest.get(address) !== datum) this.steps.push([datum, fields(opcode, Register.T1, 0, 0, address)]);
    this.latest.set(address, datum);
  }
}
