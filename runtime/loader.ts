// Puts compiled code into the machine and links its calls. A call is a CALL or JCALL UUO until it is
// linked, and then a plain PUSHJ or JRST; when a definition changes, its calls are made UUOs again.

import { Routine, VARIADIC } from '../ml/instructions.js';
import { encode, fields, type Line, type Outside } from '../pdp10/assembler.js';
import type { Code } from '../pdp10/codegen/generator.js';
import { Field, HALF, Memory, Register, WORD } from '../pdp10/codegen/layout.js';
import { isUnique, isWide } from '../pdp10/codegen/operations.js';
import { nth } from '../sexpr/list.js';
import { NIL, type Position, Sym, type Value } from '../sexpr/value.js';
import type { Computer } from './computer.js';
import type { Crossing, Heap } from './heap.js';

const [PUSHJ, JRST] = [0o260, 0o254];

/** A routine in memory. */
export interface Loaded {
  readonly name: string;
  readonly arity: number;
  readonly cell: number;
  readonly entry: number;
  readonly size: number;
  /** Where in the source each word came from. */
  readonly positions: Int32Array;
  readonly sites: readonly Site[];
  readonly declared: readonly string[];
  readonly source: Routine['source'];
}

export interface Site {
  readonly address: number;
  readonly name: Sym;
  readonly count: number;
  readonly tail: boolean;
}

/** Where a call goes, if that is known without compiling anything. A `final` link is never undone. */
export type FindEntry = (site: Site) => { readonly entry: number; readonly final: boolean } | undefined;

export function isCall({ kind, word }: Line): boolean {
  if (kind === 'LINK') return nth(word, 3) === NIL;
  const address = nth(word, 4);
  const isQuick =
    address instanceof Sym && address.interned && address.name.startsWith('_') && address.name !== '_FUNCALL';
  return kind === 'INSTRUCTION' && nth(word, 1) === PUSHJ && !isQuick;
}

export function sitesIn(lines: readonly Line[], origin: number): Site[] {
  const siteOf = ({ word, offset }: Line): Site => ({
    address: origin + offset,
    name: nth(word, 1) as Sym,
    count: nth(word, 2) as number,
    tail: nth(word, 3) !== NIL,
  });
  return lines.filter(({ kind }) => kind === 'LINK').map(siteOf);
}

export class Loader {
  /** By cell. Some may have been collected: see `isAlive`. */
  readonly loaded: Map<number, Loaded> = new Map();
  readonly ofRoutine: WeakMap<Routine, Loaded> = new WeakMap();
  /** Tools that are told of each routine as it is loaded. */
  readonly listeners: ((loaded: Loaded, code: Code) => void)[] = [];
  private readonly linked: Map<Sym, Map<Site, Loaded>> = new Map();
  private collections = 0;

  constructor(
    private readonly computer: Computer,
    private readonly heap: Heap,
    private readonly findEntry: FindEntry,
  ) {}

  /** Loads the first code, and those of the others that it refers to. The result is pinned. */
  load(codes: readonly Code[], crossing: Crossing = {}): Loaded {
    const { computer } = this;
    const top = computer.stackTop;
    try {
      const loaded = this.loadOne(codes[0], new Map(codes.map((code) => [code.routine, code])), crossing);
      this.heap.pin(loaded.cell);
      return loaded;
    } finally {
      computer.cutStack(top);
    }
  }

  /** The code that holds an address, unless it is the kernel or the library. */
  codeAt(address: number): Loaded | undefined {
    const { cpu, kernel } = this.computer;
    if (address < cpu.read(kernel._BLOCK_BASE) || address >= cpu.read(kernel._BLOCK_TOP)) return undefined;
    let block = cpu.read(kernel._CARDS + (address >> 8));
    while (cpu.left(block) > 0 && block + cpu.left(block) <= address) block += cpu.left(block);
    const loaded = this.loaded.get(cpu.right(block));
    return loaded && this.isAlive(loaded) && address >= loaded.entry && address < loaded.entry + loaded.size
      ? loaded
      : undefined;
  }

  link(site: Site, entry: number, owner?: Loaded): void {
    this.computer.cpu.write(
      site.address,
      site.tail ? fields(JRST, 0, 0, 0, entry) : fields(PUSHJ, Register.P, 0, 0, entry),
    );
    if (owner !== undefined) this.linked.set(site.name, (this.linked.get(site.name) ?? new Map()).set(site, owner));
  }

  unlink(name: Sym): void {
    for (const [site, owner] of this.linked.get(name) ?? []) {
      if (this.isAlive(owner))
        this.computer.cpu.write(site.address, fields(site.tail ? 2 : 1, Math.min(site.count, 15), 0, 0, 0));
    }
    this.linked.delete(name);
  }

  linkKnown(loaded: Loaded): void {
    for (const site of loaded.sites) {
      const found = this.findEntry(site);
      if (found !== undefined) this.link(site, found.entry, found.final ? undefined : loaded);
    }
  }

  /** Only the host makes code, so a cell that is still code at the same place is still this code. */
  isAlive(loaded: Loaded): boolean {
    const { cell, entry } = loaded;
    const { cpu, kernel } = this.computer;
    const intact =
      cell < cpu.read(kernel._CELL_TOP) &&
      this.heap.typeOf(cell) === 'CODE' &&
      this.heap.bodyOf(cell) + Field.ENTRY === entry;
    return intact && this.loaded.get(cell) === loaded;
  }

  /** Leaves the code's cell on the stack. */
  private loadOne({ routine, assembly }: Code, codes: ReadonlyMap<Value, Code>, crossing: Crossing): Loaded {
    const { computer, heap } = this;
    const { cpu } = computer;
    const kept = [...assembly.constants].filter((value) =>
      value instanceof Sym ? !value.interned : !isUnique(value) && !isWide(value),
    );
    const calls = assembly.lines.filter((line) => line.depth !== undefined && isCall(line));
    const cell = heap.block('CODE', Field.ENTRY + assembly.size + kept.length + calls.length);
    computer.push(cell);
    this.forgetCollected();
    this.forget(this.loaded.get(cell));
    const block = heap.bodyOf(cell);
    const entry = block + Field.ENTRY;
    const [constants, frames] = [entry + assembly.size, entry + assembly.size + kept.length];
    const counting = (field: number, count: number, address: number): void =>
      cpu.writeHalves(block + field, (HALF - count) % HALF, address);
    counting(Field.CONSTANTS, kept.length, constants);
    counting(Field.FRAMES, calls.length, frames);
    computer.set(block + Field.ARITY, routine.arity === VARIADIC ? -1 : routine.arity);
    for (const [i, { offset, depth }] of calls.entries())
      cpu.writeHalves(frames + i, entry + offset + 1, depth as number);

    const values = new Map<Value, number>();
    for (const [i, value] of kept.entries()) {
      const top = computer.stackTop;
      const inner = value instanceof Routine ? codes.get(value) : undefined;
      computer.set(constants + i, inner ? this.loadOne(inner, codes, crossing).cell : heap.export(value, crossing));
      computer.cutStack(top);
      values.set(value, cpu.read(constants + i));
    }
    const outside: Outside = {
      name: ({ name }) => (Object.hasOwn(computer.kernel, name) ? computer.kernel[name] : undefined),
      value: (value) => values.get(value) ?? (heap.export(value) + WORD) % WORD,
      variable: (name) => heap.variable(name),
    };
    const words = encode(assembly, entry, outside);
    for (let i = 0; i < words.length; i++) cpu.write(entry + i, words[i]);

    const positions = new Int32Array(assembly.size);
    for (const { offset, size, at } of assembly.lines)
      for (let i = 0; i < size; i++) positions[offset + i] = at || routine.at;
    const loaded = {
      name: routine.name,
      arity: routine.arity,
      cell,
      entry,
      size: assembly.size,
      positions,
      declared: routine.declared,
      source: routine.source,
      sites: sitesIn(assembly.lines, entry),
    };
    this.loaded.set(cell, loaded);
    this.ofRoutine.set(routine, loaded);
    this.linkKnown(loaded);
    for (const listener of this.listeners) listener(loaded, codes.get(routine) as Code);
    return loaded;
  }

  private forgetCollected(): void {
    const collections = this.computer.cpu.read(this.computer.kernel._COLLECTIONS);
    if (collections === this.collections) return;
    this.collections = collections;
    for (const loaded of this.loaded.values()) if (!this.isAlive(loaded)) this.forget(loaded);
  }

  private forget(loaded: Loaded | undefined): void {
    if (loaded === undefined) return;
    this.loaded.delete(loaded.cell);
    for (const site of loaded.sites) this.linked.get(site.name)?.delete(site);
  }
}

export function positionIn(loaded: Loaded, address: number): Position {
  return loaded.positions[address - loaded.entry];
}

export function isInKernel(address: number): boolean {
  return address < Memory.HEAP;
}
