// Turns a session's memory into an image: gives the stand-alone monitor its tables, and sends it every halt
// that the host would have served. The monitor itself is runtime/kernel/stand-alone.lap and library/stand-alone.l70.

import { VARIADIC } from '../ml/instructions.js';
import { fields } from '../pdp10/assembler.js';
import { COMPLAINTS, Field, HALF, Memory, Register, UUOS } from '../pdp10/codegen/layout.js';
import { MEMORY_WORDS } from '../pdp10/machine/word.js';
import { positionIn } from '../runtime/loader.js';
import type { System } from '../runtime/system.js';
import { listOf } from '../sexpr/list.js';
import { NIL, Opaque, Pair, sym, type Value } from '../sexpr/value.js';
import { type Image, setUpPaging } from './console.js';
import { attempt } from './inspect.js';
import { JRST, type Linker, MOVE, MOVEI, PUSHJ, type Step } from './linker.js';

/** What a console of seven bits shows for these characters. Any other is `\u{…}`. */
export const SPELLINGS: Readonly<Record<string, string>> = {
  '→': '->',
  '↔': '<->',
  '←': ':=',
  '≠': '/=',
  '≤': '<=',
  '≥': '>=',
  '↑': '^',
  '∧': '&',
  '∨': '|',
  '¬': '~',
  '…': '...',
};

const HALT = 0o254200;
const CAIL = 0o301;

const jump = (address: number): number => fields(JRST, 0, 0, 0, address);

export class MonitorInstaller {
  private readonly strings: Map<string, number> = new Map();

  constructor(
    private readonly system: System,
    private readonly linker: Linker,
  ) {}

  install(): Image {
    const { cpu, kernel } = this.system.computer;
    const { prefixEntries, lambdas, declared, late } = this.linker;
    this.setVariable('_COMPLAINTS', listOf(Object.values(COMPLAINTS)));
    this.setVariable('_PREFIX_ENTRIES', codeTable(prefixEntries));
    this.setVariable('_LAMBDAS', codeTable(lambdas));
    this.setVariable('_DECLARED', listOf([...declared].map(([number, name]) => new Pair(number, name))));
    this.setVariable('_REDEFINABLE', listOf([...late]));
    this.setVariable('_OTHER_ARITIES', this.otherArities());
    this.setVariable('_PLACES', this.places());
    cpu.write(kernel._SPELLINGS, this.block(spellings()));
    const jumps = this.jumps();
    // Nothing is allocated after this block, so the free conses are known only once it has been made.
    const steps: Step[] = [[0, fields(MOVE, Register.FREE, 0, 0, Register.T1)], ...this.linker.steps];
    const firstStep = this.block([...steps.flat(), 0, jump(kernel._SHUT_DOWN)]);
    cpu.write(firstStep, cpu.read(Register.FREE));
    cpu.write(kernel._NEXT_STEP, firstStep);
    this.linker.rewind();

    const words = Float64Array.from({ length: MEMORY_WORDS }, (_, address) => cpu.read(address));
    words.fill(0, 0, 0o20).fill(0, Memory.STACK, Memory.STACK_END);
    for (const [halt, address] of jumps) words[halt] = jump(address);
    words[kernel._COLUMN] = 0;
    // The buffer counts as full with one character in it, so that each is seen as it is printed.
    const fullTest = kernel._OUTPUT_FULL - 1;
    if (cpu.left(fullTest) >> 9 === CAIL) words[fullTest] += 1 - cpu.right(fullTest);
    setUpPaging(words, kernel._PUSHDOWN);
    return { words, start: kernel._BOOT };
  }

  /** Where each of the kernel's HALTs goes instead. One that is not a request is a fault, worded as the host words it. */
  private jumps(): Map<number, number> {
    const { computer } = this.system;
    const { cpu, kernel } = computer;
    const jumps = new Map([
      [kernel._REQUEST, this.system.entryOf('_SERVE', 3)],
      [kernel._OUTPUT_FULL, kernel._TYPE_OUTPUT],
      [kernel._COMPLAINED, kernel._ON_COMPLAINT],
      [kernel._WAS_NOT_SET, kernel._ON_UNSET],
      [kernel._FINISHED, kernel._TAKE_STEP],
    ]);
    for (let address = Memory.KERNEL; address < Memory.HEAP; address++) {
      const isFault = cpu.read(address) === HALT * HALF + address && !jumps.has(address);
      if (!isFault || address === kernel._SHUT_DOWN || address === kernel._RETURNED) continue;
      cpu.stoppedAt = address;
      const message = this.string(computer.haltFault().message);
      const stub = [fields(MOVEI, Register.VAL, 0, 0, message), fields(MOVEI, Register.A2, 0, 0, 0)];
      jumps.set(address, this.block([...stub, jump(this.system.entryOf('_FAULT', 2))]));
    }
    return jumps;
  }

  /** A symbol holds one function, but a built-in name may have several, and an entry of the kernel has no cell. */
  private otherArities(): Value {
    const { library, functions, computer, heap } = this.system;
    const everyday = library.all.filter(({ name }) => !name.startsWith('_')).map(({ name }) => sym(name));
    const names = [...new Set([...everyday, ...this.linker.mentioned])].filter((name) => !functions.isOwn(name));
    const others = names.flatMap((name) =>
      library.family(name).flatMap(({ arity, cell }) => {
        if (cell !== 0 && cell === computer.cpu.left(heap.bodyOf(heap.symbol(name)) + Field.FUNCTION)) return [];
        const code = cell || attempt(() => this.linked(functions.valueFor(name, arity)));
        if (code === undefined) return [];
        return [new Pair(name, new Pair(arity === VARIADIC ? NIL : arity, codeValue(code)))];
      }),
    );
    return listOf(others);
  }

  /** The same cell, with the calls in its code linked. */
  private linked(cell: number): number {
    const { loader, functions } = this.system;
    for (const site of loader.loaded.get(cell)?.sites ?? [])
      loader.link(site, functions.codeFor(site.name, site.count).entry);
    return cell;
  }

  /** Where in the source each call is, by its return address. */
  private places(): Value {
    const { computer, sources, modules } = this.system;
    const words: number[] = [];
    for (const code of [...this.linker.kept].sort((a, b) => a.entry - b.entry)) {
      for (let address = code.entry; address < code.entry + code.size; address++) {
        const opcode = computer.cpu.left(address) >> 9;
        const mayFail = opcode === PUSHJ || (opcode > 0 && opcode <= UUOS.length);
        const at = positionIn(code, address);
        const place = mayFail && modules.ownerOf(at) !== 'bundled' ? sources.place(at) : undefined;
        if (place === undefined) continue;
        const [line, column] = [place.line, place.column].map((n) => Math.min(n, HALF - 1));
        words.push((address + 1) * HALF + this.string(place.file), line * HALF + column);
      }
    }
    return new Pair(this.block(words), words.length / 2);
  }

  private setVariable(name: string, value: Value): void {
    const { computer, heap } = this.system;
    const address = heap.variable(sym(name));
    computer.set(address, heap.export(value));
  }

  private string(text: string): number {
    const cell = this.strings.get(text) ?? this.linker.hold(this.system.heap.export(text));
    this.strings.set(text, cell);
    return cell;
  }

  /** The address of a lasting copy of some words. The collector does not look inside a string. */
  private block(words: readonly number[]): number {
    const { computer, heap } = this.system;
    const first = heap.bodyOf(this.linker.hold(heap.block('STRING', words.length + 2))) + 2;
    for (const [i, word] of words.entries()) computer.cpu.write(first + i, word);
    return first;
  }
}

function codeValue(cell: number): Value {
  return new Opaque(cell, 'FUNCTION');
}

function codeTable(cells: ReadonlyMap<Value, number>): Value {
  return listOf([...cells].map(([key, cell]) => new Pair(key, codeValue(cell))));
}

function spellings(): number[] {
  const packed = (text: string): number =>
    Array.from(text).reduce((word, character, i) => word + character.charCodeAt(0) * 2 ** (29 - 7 * i), 0);
  const pairs = Object.entries(SPELLINGS).flatMap(([character, text]) => [character.charCodeAt(0), packed(text)]);
  return [...pairs, 0, packed('\\u{')];
}
