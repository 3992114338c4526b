// The built-in functions: where each one's code is, and which one a call means. A name may have
// one function for each number of arguments, and one more that takes any number as a list.
// `_NAME` means the built-in NAME whatever the program defines; a function that is itself defined
// with the underscore has no other name.

import { VARIADIC } from '../ml/instructions.js';
import { type Sym, sym } from '../sexpr/value.js';
import type { FunctionData } from './core.js';

export interface BuiltIn {
  /** As it was defined. */
  readonly name: string;
  readonly arity: number;
  entry: number;
  size: number;
  cell: number;
}

export interface Meaning {
  readonly name: Sym;
  readonly variadic: boolean;
}

/** The code generator builds these lists itself, for any number of items. */
const LIST_MAKERS: readonly string[] = ['_LIST', '_CONS_ALL'];

/** These hand control on, or report the mistake of their caller's caller, so a call of one may be a tail call. */
const TAIL_CALLABLE: ReadonlySet<string> = new Set(['_APPLY', '_APPLY_LAST', '_SPREAD', '_EVAL', '_NO_RULE']);

interface Answers {
  readonly family: readonly BuiltIn[];
  readonly meanings: (Meaning | null)[];
}

export class Library {
  readonly all: BuiltIn[] = [];
  /** By underscored name. */
  private readonly families: Map<string, BuiltIn[]> = new Map();

  /** The compiler asks about every call several times, so the answers are kept, by name and then by count. */
  private answers: WeakMap<Sym, Answers> = new WeakMap();
  private asked = false;

  constructor(functions: readonly FunctionData[] = []) {
    for (const [name, arity, entry, size, cell] of functions) this.add({ name, arity, entry, size, cell });
  }

  add(builtIn: BuiltIn): BuiltIn {
    const key = underscored(builtIn.name);
    const family = this.families.get(key) ?? [];
    if (family.some(({ arity }) => arity === builtIn.arity)) {
      throw new Error(`the library defines ${builtIn.name} twice`);
    }
    this.families.set(key, [...family, builtIn]);
    this.all.push(builtIn);
    if (this.asked) this.answers = new WeakMap();
    this.asked = false;
    return builtIn;
  }

  family(name: Sym): readonly BuiltIn[] {
    return this.answersFor(name).family;
  }

  /** What a call links to. `_NAME*` is the variadic NAME with its list already made. */
  find(name: Sym, count: number): BuiltIn | undefined {
    if (name.name.endsWith('*') && count === 1) return this.find(sym(name.name.slice(0, -1)), VARIADIC);
    return this.family(name).find(({ arity }) => arity === count);
  }

  meaning(name: Sym, count: number): Meaning | undefined {
    const { meanings } = this.answersFor(name);
    if (meanings[count] === undefined) meanings[count] = this.workOut(name, count) ?? null;
    return meanings[count] ?? undefined;
  }

  private answersFor(symbol: Sym): Answers {
    let answers = this.answers.get(symbol);
    if (answers === undefined) {
      const { name, interned } = symbol;
      const all = (interned && this.families.get(underscored(name))) || [];
      answers = { family: name.startsWith('_') ? all : all.filter((builtIn) => builtIn.name === name), meanings: [] };
      this.answers.set(symbol, answers);
      this.asked = true;
    }
    return answers;
  }

  private workOut(name: Sym, count: number): Meaning | undefined {
    const key = underscored(name.name);
    const makesList = name.interned && LIST_MAKERS.includes(key) && (name.name === key || this.family(name).length > 0);
    if (makesList || this.find(name, count) !== undefined) return { name: sym(key), variadic: false };
    return this.find(name, VARIADIC) && { name: sym(`${key}*`), variadic: true };
  }

  /** The number of arguments that it usually takes. */
  arityOf(name: Sym): number | undefined {
    const family = this.family(name);
    return (family.find(({ arity }) => arity !== VARIADIC) ?? family[0])?.arity;
  }

  isTailCallable(name: Sym): boolean {
    return TAIL_CALLABLE.has(underscored(name.name));
  }
}

function underscored(name: string): string {
  return name.startsWith('_') ? name : `_${name}`;
}
