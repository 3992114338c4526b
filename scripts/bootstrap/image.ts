// Builds the machine's memory: assembles the kernel, compiles the library, links the two and runs the
// library's statements.

import { readdirSync, readFileSync } from 'node:fs';
import type { Statement } from '../../compiler/parser.js';
import type { Definitions } from '../../compiler/primitives.js';
import { type Lambda, statementLambda } from '../../compiler/translator.js';
import { VARIADIC } from '../../ml/instructions.js';
import { assemble, encode, fields, type Outside, symbolsOf } from '../../pdp10/assembler.js';
import { Field, HALF, Memory, Register } from '../../pdp10/codegen/layout.js';
import { needsName, OPERATIONS } from '../../pdp10/codegen/operations.js';
import type { Target } from '../../pdp10/codegen/primitives.js';
import { Registry } from '../../rewrite/registry.js';
import { Computer } from '../../runtime/computer.js';
import type { FunctionData, Image, Tables } from '../../runtime/core.js';
import { Heap } from '../../runtime/heap.js';
import { type BuiltIn, Library } from '../../runtime/library.js';
import { type Loaded, Loader, type Site, sitesIn } from '../../runtime/loader.js';
import { Toolchain } from '../../runtime/toolchain.js';
import { Fault } from '../../sexpr/fault.js';
import { headOf, itemsOf, list, listOf, nth } from '../../sexpr/list.js';
import { show } from '../../sexpr/print.js';
import type { Sources } from '../../sexpr/source.js';
import { type Pair, type Sym, sym, type Value } from '../../sexpr/value.js';

/** What the optimiser turns into open-coded operations, besides those operations themselves. */
const OTHER_OPERATIONS: readonly string[] = ['_INTEGER', '_REAL', '_INTEGER_ADD1', '_INTEGER_SUB1'];
/** Zeros between two runs of words are kept if there are fewer than this. */
const SHORTEST_GAP = 16;

function unavailable(): never {
  throw new Fault('the library cannot use macros, rules or patterns');
}

export class ImageBuilder {
  readonly library: Library = new Library();
  readonly toolchain: Toolchain;

  constructor(
    private readonly sources: Sources,
    tables: Tables,
  ) {
    const { library } = this;
    const arityOf = (name: Sym): number | undefined =>
      library.arityOf(name) === VARIADIC ? undefined : library.arityOf(name);
    const names: Definitions & Target = {
      ...{
        expand: unavailable,
        claim: unavailable,
        declare: unavailable,
        remember: unavailable,
        holdInBlock: unavailable,
      },
      ...{ blockRules: unavailable, matcher: unavailable, template: unavailable },
      isPublic: () => false,
      isSet: (name) => name.name.startsWith('_'),
      isBuiltIn: () => true,
      isFunction: (name) => library.family(name).length > 0,
      kindOf: () => undefined,
      arityOf,
      takes: (name, count) => arityOf(name) === count,
      isInLine: () => false,
      builtIn: (name, count) => library.meaning(name, count),
      isTailCallable: (name, count) => library.find(name, count)?.size !== 0 || library.isTailCallable(name),
    };
    const registry = new Registry({ defines: () => false, arityOf, apply: unavailable, evaluate: unavailable });
    this.toolchain = new Toolchain(registry, tables, names, true);
  }

  build(): Image {
    const { computer, sites } = this.kernel();
    const heap = new Heap(computer);
    heap.makeConstants();
    const loader = new Loader(computer, heap, () => undefined);
    const load = (lambda: Lambda): Loaded => loader.load(this.toolchain.compile(lambda).codes);

    const statements = this.statementsIn('runtime/library', 'mlisp');
    const functions = statements
      .filter(({ form }) => headOf(form) === 'DE')
      .map((statement) => this.declare(statement));
    functions.push(...this.operations());
    for (const [builtIn, lambda] of functions) {
      const { entry, size, cell } = load(lambda);
      Object.assign(builtIn, { entry, size, cell });
    }
    const initialisers = statements
      .filter(({ form }) => headOf(form) !== 'DE')
      .map((statement) => load(statementLambda(statement)));
    for (const site of sites) loader.link(site, this.entryFor(site, 'the kernel'));
    for (const loaded of loader.loaded.values())
      for (const site of loaded.sites) loader.link(site, this.entryFor(site, loaded.name));

    for (const { name, arity, cell } of this.library.all) {
      if (name.startsWith('_') || arity !== this.library.arityOf(sym(name))) continue;
      const address = heap.bodyOf(heap.symbol(sym(name))) + Field.FUNCTION;
      computer.cpu.writeHalves(address, cell, computer.cpu.right(address));
    }
    for (const { entry } of initialisers) {
      computer.set(Register.T1, entry);
      computer.cpu.pc = computer.kernel._ACTIVATE;
      if (computer.cpu.run() !== 'halt' || computer.cpu.stoppedAt !== computer.kernel._FINISHED)
        throw computer.haltFault();
    }
    this.freeze(computer, heap);
    const data = this.library.all.map(
      ({ name, arity, entry, size, cell }): FunctionData => [name, arity, entry, size, cell],
    );
    return { segments: segmentsOf(computer), kernel: computer.kernel, functions: data };
  }

  private kernel(): { computer: Computer; sites: Site[] } {
    const lap = this.statementsIn('runtime/kernel', 'lisp').map(({ form }) => form);
    const assembly = assemble(this.toolchain.generator.linesOf(lap, 0));
    if (Memory.KERNEL + assembly.size > Memory.HEAP) throw new Error('the kernel has outgrown its place');
    const outside: Outside = {
      name: () => undefined,
      value: unavailable,
      variable: (name) => {
        throw new Fault(`the kernel has no ${name.name}`);
      },
    };
    const symbols = [...symbolsOf(assembly, Memory.KERNEL, outside)].map(([name, value]): [string, number] => [
      show(name),
      value,
    ]);
    const computer = new Computer(
      { segments: [], kernel: Object.fromEntries(symbols.filter(([name]) => name.startsWith('_'))) },
      'interpreter',
    );
    for (const [i, word] of encode(assembly, Memory.KERNEL, outside).entries())
      computer.cpu.write(Memory.KERNEL + i, word);
    computer.cpu.write(0o41, fields(0o260, Register.P, 0, 0, computer.kernel._UUO));
    computer.emptyStacks();
    for (const { kind, word, offset } of assembly.lines) {
      if (kind === 'ENTRY')
        this.library.add({
          name: show(nth(word, 1)),
          arity: nth(word, 2) as number,
          entry: Memory.KERNEL + offset,
          size: 0,
          cell: 0,
        });
    }
    return { computer, sites: sitesIn(assembly.lines, Memory.KERNEL) };
  }

  private statementsIn(folder: string, notation: 'mlisp' | 'lisp'): Statement[] {
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) =>
      /\.(l70|lap)$/.test(name),
    );
    return files.sort().flatMap((name) => {
      const source = this.sources.add(`${folder}/${name}`, readFileSync(`${folder}/${name}`, 'utf8'));
      return [...this.toolchain.parser.statements(source, notation)];
    });
  }

  private declare({ form, at }: Statement): [BuiltIn, Lambda] {
    const [, name, parameters] = itemsOf(form);
    const arity = headOf(nth(parameters, 0)) === 'REST' ? VARIADIC : itemsOf(parameters).length;
    const body = (((form as Pair).cdr as Pair).cdr as Pair).cdr;
    return [
      this.library.add({ name: show(name), arity, entry: 0, size: 1, cell: 0 }),
      { name: name as Sym, parameters, body, at, role: 'anonymous' },
    ];
  }

  /** At -O0 an operation is called like any function, so each needs a body: the operation itself, open-coded. */
  private operations(): [BuiltIn, Lambda][] {
    const arities = [...OPERATIONS.values()].map(
      (operation) => [`_${operation.name}`, operation.operands.length, needsName(operation)] as const,
    );
    return [...arities, ...OTHER_OPERATIONS.map((name) => [name, 1, false] as const)].flatMap(
      ([name, arity, named]): [BuiltIn, Lambda][] => {
        if (this.library.find(sym(name), arity) !== undefined) return [];
        const parameters: Value[] = ['X', 'Y', 'Z', 'W'].slice(0, arity).map(sym);
        const body = named
          ? list(sym('_COMPLAIN'), 'this operation is only for the library')
          : listOf([sym(name), ...parameters]);
        return [this.declare({ form: list(sym('DE'), sym(name), listOf(parameters), body), at: 0 })];
      },
    );
  }

  private entryFor({ name, count }: Site, caller: string): number {
    const builtIn = this.library.find(name, count);
    if (builtIn === undefined)
      throw new Error(`${caller} calls ${name.name} with ${count} arguments, and the library has no such function`);
    return builtIn.entry;
  }

  /** What is in the heap now stays for good, so the collector need not sweep it. */
  private freeze(computer: Computer, heap: Heap): void {
    const { cpu, kernel } = computer;
    for (let cell = Memory.CELLS; cell < cpu.read(kernel._CELL_TOP); cell++)
      if (heap.typeOf(cell) === 'CODE') heap.pin(cell);
    computer.quick(kernel._COLLECT);
    cpu.write(kernel._BLOCK_BASE, cpu.read(kernel._BLOCK_TOP));
    cpu.write(kernel._FREE_BLOCKS, 0);
    for (let address = Memory.STACK; address < Memory.STACK + 200; address++) cpu.write(address, 0);
  }
}

function segmentsOf({ cpu }: Computer): Image['segments'] {
  const segments: [number, () => Uint8Array][] = [];
  for (let start = 0o20; start < HALF; start++) {
    if (cpu.read(start) === 0) continue;
    let end = start + 1;
    for (let next = end; next < Math.min(HALF, end + SHORTEST_GAP); next++) if (cpu.read(next) !== 0) end = next + 1;
    const bytes = cpu.dump(start, end);
    segments.push([start, () => bytes]);
    start = end;
  }
  return segments;
}
