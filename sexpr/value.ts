// S-expressions as the compiler holds them. Integers are numbers, or bigints beyond 2^53, and
// strings are strings, so `===` compares every kind of atom.

export type Value = Sym | Pair | number | bigint | string | Float | Stream | Marked | Later | Opaque;

/** A place in the session's source text (see `Sources`); 0 is nowhere. */
export type Position = number;

/** The rule that built a list, as listings and messages name it. */
export interface Maker {
  readonly table: string;
  readonly builtIn: boolean;
  /** Where a program's rule stands. */
  readonly at: Position;
  /** Where a built-in rule stands, as `file:line`. */
  readonly place: string;
}

export class Sym {
  constructor(
    readonly name: string,
    readonly interned: boolean = false,
  ) {}
}

export class Pair {
  /** What the matcher has remembered about the input that starts here. */
  memo: object | null = null;

  constructor(
    public car: Value,
    public cdr: Value,
    /** Where the item in this cell was written. */
    public at: Position = 0,
    public by: Maker | null = null,
  ) {}
}

/** A KA10 floating-point word. */
export class Float {
  private static readonly known: Map<number, Float> = new Map();

  private constructor(readonly word: number) {}

  static of(word: number): Float {
    const float = Float.known.get(word) ?? new Float(word);
    Float.known.set(word, float);
    return float;
  }
}

/** No items, or several: a stream of one item is that item. */
export class Stream {
  constructor(readonly items: Value) {}
}

/** An item that a replacement by `table` accepts as already translated. */
export class Marked {
  constructor(
    readonly table: Sym,
    readonly value: Value,
  ) {}
}

/** The tail of a list, computed when a reader first asks for it. */
export class Later {
  private value: Value | undefined;

  constructor(private readonly compute: () => Value) {}

  force(): Value {
    this.value ??= this.compute();
    return this.value;
  }
}

/** Something that lives only in the object machine, such as a closure or an array. */
export class Opaque {
  constructor(
    readonly address: number,
    readonly kind: string,
  ) {}
}

const symbols: Map<string, Sym> = new Map();

export function sym(name: string): Sym {
  let symbol = symbols.get(name);
  if (symbol === undefined) {
    symbol = new Sym(name, true);
    symbols.set(name, symbol);
  }
  return symbol;
}

export const NIL: Sym = sym('NIL');
export const T: Sym = sym('T');
export const QUOTE: Sym = sym('QUOTE');

export function truth(holds: boolean): Sym {
  return holds ? T : NIL;
}

export function integer(n: bigint): number | bigint {
  return Number.isSafeInteger(Number(n)) ? Number(n) : n;
}

export function isInteger(value: Value): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint';
}

export function isNumber(value: Value): value is number | bigint | Float {
  return isInteger(value) || value instanceof Float;
}
