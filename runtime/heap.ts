// Moving values into the machine and out. Allocation is the kernel's; the host only fills in the words.

import {
  Field,
  HALF,
  LARGEST_IMMEDIATE,
  Memory,
  PINNED,
  Register,
  SMALLEST_IMMEDIATE,
  TYPES,
  WORD,
} from '../pdp10/codegen/layout.js';
import { Fault } from '../sexpr/fault.js';
import { itemsOf, listOf } from '../sexpr/list.js';
import {
  Float,
  integer,
  isInteger,
  Later,
  Marked,
  NIL,
  Opaque,
  Pair,
  type Position,
  Stream,
  Sym,
  sym,
  T,
  type Value,
} from '../sexpr/value.js';
import { addressOf, type Computer, extended } from './computer.js';
import { importArray, importRecord } from './objects.js';

/** A bignum's body is (sign digit …), least significant digit first. */
const BIGNUM_BASE = 100000n;
const NARROW_BYTES = 0o440700;
const WIDE_BYTES = 0o444400;

/** Carries what copying would lose between an import and the export of its parts, or the other way. */
export interface Crossing {
  /** The cons that each imported pair came from; it must still be alive when the pair is exported. */
  readonly origins?: Map<Pair, number>;
  /** Where the item in each exported cons was written. */
  readonly places?: Map<number, Position>;
  /** The position of an imported pair that has no other. */
  readonly at?: Position;
  /** Gets the objects that could not be copied. */
  readonly uncopied?: number[];
}

export class Heap {
  private readonly cells: WeakMap<Sym, number> = new WeakMap();
  /** A symbol that is not interned can be collected; its stamp, in its body, shows whether its cell is still its own. */
  private readonly symbols: Map<number, { readonly symbol: Sym; readonly stamp: number }> = new Map();
  private stamps = 0;

  constructor(private readonly computer: Computer) {
    this.cells.set(NIL, 0);
    this.symbols.set(0, { symbol: NIL, stamp: 0 });
  }

  typeOf(value: number): string {
    if (value < 0) return 'CONS';
    return value >= Memory.INTEGERS ? 'SMALL' : TYPES[value === 0 ? 0 : this.computer.cpu.left(value) & 0o77];
  }

  bodyOf(value: number): number {
    return this.computer.cpu.right(value || Memory.NIL_CELL);
  }

  car(cons: number): number {
    return extended(this.computer.cpu.left(addressOf(cons)));
  }

  cdr(cons: number): number {
    return extended(this.computer.cpu.right(addressOf(cons)));
  }

  cons(car: number, cdr: number): number {
    this.computer.quick(this.computer.kernel._PREPEND_T1, car, cdr);
    return this.computer.get(Register.T2);
  }

  /** Sets both halves of a cons that the collector can reach. */
  replace(cons: number, car: number, cdr: number): void {
    this.computer.cpu.write(addressOf(cons), this.computer.cpu.read(addressOf(this.cons(car, cdr))));
  }

  /** A new object whose body is a block of `size` words, the header included. An urgent one may take the spare memory. */
  block(type: string, size: number, urgent: boolean = true): number {
    const { computer } = this;
    computer.set(computer.kernel._URGENT, Number(urgent));
    try {
      return computer.quick(computer.kernel._NEW_BLOCK, TYPES.indexOf(type), Math.min(size, HALF - 1));
    } finally {
      computer.set(computer.kernel._URGENT, 0);
    }
  }

  pin(cell: number, pinned: boolean = true): void {
    const { cpu } = this.computer;
    cpu.writeHalves(cell, pinned ? cpu.left(cell) | PINNED : cpu.left(cell) & ~PINNED, cpu.right(cell));
  }

  symbol(symbol: Sym, urgent: boolean = true): number {
    const known = this.cells.get(symbol);
    if (known !== undefined && (symbol.interned || this.knownSymbol(known) === symbol)) return known;
    let cell = this.text('SYMBOL', Field.NAME, symbol.name, urgent);
    this.computer.set(this.bodyOf(cell) + Field.VALUE, Memory.UNSET);
    if (symbol.interned) cell = this.computer.quick(this.computer.kernel._INTERN_T1, cell);
    this.remember(symbol, cell);
    return cell;
  }

  /** The address of a global variable's value. */
  variable(name: Sym): number {
    return this.bodyOf(this.symbol(name)) + Field.VALUE;
  }

  /** The names of the global variables that have values, as far as the host has seen them. */
  globals(): string[] {
    const seen = [...this.symbols.values()].map(({ symbol }) => symbol);
    const isSet = (symbol: Sym): boolean =>
      symbol.interned && this.computer.get(this.variable(symbol)) !== Memory.UNSET;
    return seen.filter(isSet).map(({ name }) => name);
  }

  /** The result is not safe from the collector: store it or push it before allocating again. */
  export(value: Value, crossing: Crossing = {}): number {
    if (!(value instanceof Pair || value instanceof Later)) return this.atom(value, crossing);
    const { computer } = this;
    const made = new Map<Pair, number>();
    const unfilled: Pair[] = [];
    // A cons is linked into its parent before it is filled, so everything made so far hangs from the first.
    const shell = (part: Value): number => {
      const item = part instanceof Later ? part.force() : part;
      // Interned symbols are never freed, so a long list of them must not use up the spare memory.
      if (item instanceof Sym) return this.symbol(item, false);
      if (!(item instanceof Pair)) return this.atom(item as Exclude<Value, Pair | Later>, crossing);
      const known = crossing.origins?.get(item) ?? made.get(item);
      if (known !== undefined) return known;
      const cons = this.cons(0, 0);
      made.set(item, cons);
      unfilled.push(item);
      crossing.places?.set(cons, item.at);
      return cons;
    };
    const root = shell(value);
    if (unfilled.length === 0) return root;
    computer.push(root);
    for (let pair = unfilled.pop(); pair !== undefined; pair = unfilled.pop()) {
      const address = addressOf(made.get(pair) as number);
      const car = addressOf(this.narrow(shell(pair.car)));
      computer.cpu.writeHalves(address, car, 0);
      computer.cpu.writeHalves(address, car, addressOf(this.narrow(shell(pair.cdr))));
    }
    return computer.pop();
  }

  /** A list that leads back into itself is cut there, with an opaque object in place of the loop. */
  import(value: number, crossing: Crossing = {}): Value {
    if (value >= 0) return this.importAtom(value, crossing);
    const made = new Map<number, Pair>();
    const open = new Set<number>();
    const pending: { readonly cons: number; readonly pair: Pair; halves: number }[] = [];
    const shell = (part: number): Value => {
      if (part >= 0) return this.importAtom(part, crossing);
      if (open.has(part)) return this.opaque(part, 'CIRCULAR', crossing);
      const known = made.get(part);
      if (known !== undefined) return known;
      const pair = new Pair(NIL, NIL, crossing.places?.get(part) ?? crossing.at ?? 0);
      made.set(part, pair);
      open.add(part);
      crossing.origins?.set(pair, part);
      pending.push({ cons: part, pair, halves: 0 });
      return pair;
    };
    const root = shell(value);
    for (let top = pending.at(-1); top !== undefined; top = pending.at(-1)) {
      if (++top.halves === 1) top.pair.car = shell(this.car(top.cons));
      else if (top.halves === 2) top.pair.cdr = shell(this.cdr(top.cons));
      else open.delete((pending.pop() as typeof top).cons);
    }
    return root;
  }

  private atom(value: Exclude<Value, Pair | Later>, crossing: Crossing): number {
    const { computer } = this;
    if (value instanceof Sym) return this.symbol(value);
    if (value instanceof Opaque) return value.address;
    if (typeof value === 'string') return this.text('STRING', Field.TEXT, value);
    if (value instanceof Float) return computer.quick(computer.kernel._BOX_FLOAT, value.word);
    if (value instanceof Stream) return this.wrap('STREAM', this.export(value.items, crossing));
    if (value instanceof Marked) return this.wrap('MARKED', this.export(new Pair(value.table, value.value), crossing));
    if (value >= SMALLEST_IMMEDIATE && value <= LARGEST_IMMEDIATE) return Number(value) + Memory.ZERO;
    if (value >= -WORD / 2 && value < WORD / 2) return computer.quick(computer.kernel._BOX_INTEGER, Number(value));
    const digits: Value[] = [value < 0 ? -1 : 1];
    for (let rest = BigInt(value < 0 ? -value : value); rest > 0n; rest /= BIGNUM_BASE)
      digits.push(Number(rest % BIGNUM_BASE));
    return this.wrap('BIGNUM', this.export(listOf(digits)));
  }

  private importAtom(value: number, crossing: Crossing): Value {
    const type = this.typeOf(value);
    if (type === 'SMALL') return value - Memory.ZERO;
    const body = this.bodyOf(value);
    switch (value === Memory.UNSET ? 'UNSET' : type) {
      case 'SYMBOL':
        return this.knownSymbol(value) ?? this.importSymbol(value);
      case 'STRING':
        return this.textAt(body + Field.TEXT);
      case 'INTEGER':
        return this.computer.get(body);
      case 'FLOAT':
        return Float.of(this.computer.cpu.read(body));
      case 'STREAM':
        return new Stream(this.import(extended(body), crossing));
      case 'MARKED':
        return new Marked(
          this.import(this.car(extended(body))) as Sym,
          this.import(this.cdr(extended(body)), crossing),
        );
      case 'BIGNUM': {
        const [sign, ...digits] = itemsOf(this.import(extended(body)))
          .filter(isInteger)
          .map(BigInt);
        return integer(sign * digits.reduceRight((high, digit) => high * BIGNUM_BASE + digit, 0n));
      }
      case 'ARRAY':
      case 'RECORD': {
        crossing.uncopied?.push(value);
        const part = (word: number): Value => (crossing.uncopied ? this.importToKeep(word) : this.import(word));
        return type === 'ARRAY' ? importArray(value, this, this.computer, part) : importRecord(value, this, part);
      }
      default:
        return this.opaque(value, type === 'CODE' || type === 'CLOSURE' ? 'FUNCTION' : type, crossing);
    }
  }

  private opaque(value: number, kind: string, { uncopied }: Crossing): Opaque {
    uncopied?.push(value);
    return new Opaque(value, kind);
  }

  /** Imports a value that the host will keep after the machine has let go of it. */
  importToKeep(value: number, crossing: Crossing = {}): Value {
    const { computer } = this;
    const uncopied: number[] = [];
    const result = this.import(value, { ...crossing, uncopied });
    if (uncopied.length === 0) return result;
    computer.push(value);
    for (const object of uncopied)
      computer.set(computer.kernel._HELD, this.cons(object, computer.get(computer.kernel._HELD)));
    computer.pop();
    return result;
  }

  private knownSymbol(cell: number): Sym | undefined {
    const known = this.symbols.get(cell);
    if (known === undefined || known.symbol.interned) return known?.symbol;
    const stamped =
      this.typeOf(cell) === 'SYMBOL' && this.computer.cpu.right(this.bodyOf(cell) + Field.FUNCTION) === known.stamp;
    return stamped ? known.symbol : undefined;
  }

  /** Only an interned symbol is pinned before the host has seen it. */
  private importSymbol(cell: number): Sym {
    const name = this.textAt(this.bodyOf(cell) + Field.NAME);
    const symbol = this.computer.cpu.left(cell) & PINNED ? sym(name) : new Sym(name);
    this.remember(symbol, cell);
    return symbol;
  }

  /** The stamp takes the place of the link to the next symbol in a bucket, and is too large to be one. */
  private remember(symbol: Sym, cell: number): void {
    const { cpu } = this.computer;
    const stamp = Memory.INTEGERS + (this.stamps++ % (HALF - Memory.INTEGERS));
    const link = this.bodyOf(cell) + Field.FUNCTION;
    if (!symbol.interned) cpu.writeHalves(link, cpu.left(link), stamp);
    this.cells.set(symbol, cell);
    this.symbols.set(cell, { symbol, stamp });
  }

  /** The first two cells, before the kernel can intern anything. */
  makeConstants(): void {
    for (const symbol of [NIL, T]) {
      const cell = this.text('SYMBOL', Field.NAME, symbol.name);
      this.computer.set(this.bodyOf(cell) + Field.VALUE, this.computer.quick(this.computer.kernel._INTERN_T1, cell));
    }
  }

  wrap(type: string, body: number): number {
    return this.computer.quick(this.computer.kernel._NEW_CELL, TYPES.indexOf(type) * HALF + addressOf(body));
  }

  private narrow(value: number): number {
    return value < Memory.FIRST_CONS ? value : this.car(this.cons(value, 0));
  }

  private text(type: string, field: number, text: string, urgent: boolean = true): number {
    const { cpu } = this.computer;
    const codes = Array.from(text, (character) => character.codePointAt(0) as number);
    if (codes.length >= HALF) throw new Fault(`a string or a name may have at most ${HALF - 1} characters`);
    const wide = codes.some((code) => code > 127);
    const words = wide ? codes : new Array<number>(Math.ceil(codes.length / 5)).fill(0);
    if (!wide) for (const [i, code] of codes.entries()) words[Math.floor(i / 5)] += code * 2 ** (29 - 7 * (i % 5));
    const cell = this.block(type, field + 1 + words.length, urgent);
    const start = this.bodyOf(cell) + field;
    cpu.writeHalves(start, wide ? WIDE_BYTES : NARROW_BYTES, codes.length);
    for (const [i, word] of words.entries()) cpu.write(start + 1 + i, word);
    return cell;
  }

  private textAt(start: number): string {
    const { cpu } = this.computer;
    const wide = cpu.left(start) === WIDE_BYTES;
    let text = '';
    for (let i = 0; i < cpu.right(start); i++) {
      const code = wide
        ? cpu.read(start + 1 + i)
        : Math.floor(cpu.read(start + 1 + Math.floor(i / 5)) / 2 ** (29 - 7 * (i % 5))) % 128;
      text += String.fromCodePoint(code);
    }
    return text;
  }
}
