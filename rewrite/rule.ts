// The rule model, and decoding it from the LISP encoding. Encodings may come from a running
// program, so decoding checks everything.

import { counted, Fault } from '../sexpr/fault.js';
import { headOf, itemsOf, nth, symbolsIn } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { type Maker, NIL, Pair, type Position, Sym, sym, type Value } from '../sexpr/value.js';
import { DEEPEST_PATTERN } from './notation.js';

/** An MLISP expression in a rule, and those of the rule's variables that it mentions. */
export interface Expression {
  readonly form: Value;
  readonly variables: readonly Sym[];
  readonly at: Position;
}

export interface Call {
  readonly kind: 'call';
  readonly name: Sym;
  readonly args: readonly Item[];
  readonly at: Position;
  /** It ends an infix rule of the table that it calls. */
  readonly isOperand?: boolean;
}

export interface StreamCall extends Omit<Call, 'kind'> {
  readonly kind: 'stream';
  readonly inverse: boolean;
}

export interface Repetition {
  readonly kind: 'rep';
  readonly least: number;
  readonly most: number;
  readonly items: readonly Item[];
  readonly separator: readonly Item[];
}

export type Item =
  | { readonly kind: 'literal'; readonly value: Value; readonly quoted: boolean }
  | { readonly kind: 'variable' | 'segment'; readonly name: Sym }
  /** With `record`, the items are a record's name and then its values. */
  | { readonly kind: 'list'; readonly items: readonly Item[]; readonly record?: boolean }
  | { readonly kind: 'not' | 'ahead' | 'behind'; readonly items: readonly Item[] }
  | { readonly kind: 'alt' | 'and'; readonly branches: readonly (readonly Item[])[] }
  | { readonly kind: 'condition' | 'value'; readonly expression: Expression }
  | { readonly kind: 'marked'; readonly table: Sym; readonly name: Sym }
  | Call
  | StreamCall
  | Repetition;

export interface Rule {
  readonly dec: readonly Item[];
  readonly rec: readonly Item[];
  readonly preemptive: boolean;
  readonly reversible: boolean;
  readonly encoded: Value;
  readonly maker: Maker;
  /** Later declarations have greater numbers. */
  readonly declaration: number;
  /** Names in this rule that stay the compiler's, whatever the program defines later. */
  readonly fixed?: ReadonlySet<Sym>;
  /** It belongs to a block, and its DEC starts with a condition that asks whether the block is running. */
  readonly guarded?: boolean;
  /** It holds for the compiler only to the end of its block. */
  readonly inBlock?: boolean;
}

export function decodeRule(encoded: Value, maker: Maker, declaration: number): Rule {
  const [, dec, arrow, rec] = itemsOf(encoded);
  if (headOf(encoded) !== 'RULE' || rec === undefined || !['→', '→→', '↔'].includes(show(arrow))) {
    throw new Fault(`${show(encoded, BRIEF)} is not a rule`, maker.at);
  }
  const decoder = new Decoder(maker.at);
  const rule = {
    dec: decoder.pattern(dec),
    rec: decoder.template(rec),
    preemptive: arrow === sym('→→'),
    reversible: arrow === sym('↔'),
    encoded,
    maker,
    declaration,
  };
  if (rule.reversible) checkReversible(rule);
  return rule;
}

/** The same rule from right to left. */
export function inverseOf(rule: Rule): Rule {
  // The only side-condition that such a rule can have is its block's guard, which stays in the DEC.
  const guard = rule.dec.filter(({ kind }) => kind === 'condition');
  return { ...rule, dec: [...guard, ...rule.rec], rec: rule.dec.slice(guard.length) };
}

/** The items directly inside an item. */
export function partsOf(item: Item): readonly Item[] {
  if (item.kind === 'rep') return [...item.items, ...item.separator];
  if ('items' in item) return item.items;
  if ('branches' in item) return item.branches.flat();
  return 'args' in item ? item.args : [];
}

/** The items and everything inside them, from left to right. */
export function allItems(items: readonly Item[], found: Item[] = []): Item[] {
  for (const item of items) {
    found.push(item);
    allItems(partsOf(item), found);
  }
  return found;
}

export function itemsWithMakers(rules: readonly Rule[]): [Item, Maker][] {
  return rules.flatMap(({ dec, rec, maker }) => allItems([...dec, ...rec]).map((item): [Item, Maker] => [item, maker]));
}

export class Decoder {
  private readonly bound: Set<Sym> = new Set();
  private ellipsesInDec = 0;
  private ellipsesUsed = 0;
  private depth = 0;

  /** `open` lets a template use the program's variables, as `{A :X ::L}` in an expression does. */
  constructor(
    private readonly at: Position,
    private readonly open: boolean = false,
  ) {}

  pattern(items: Value): Item[] {
    return this.each(items, (item) => [this.patternItem(item)]);
  }

  template(items: Value): Item[] {
    return this.each(items, (item) =>
      headOf(item) === 'BRACES' ? this.template(item.cdr) : [this.templateItem(item)],
    );
  }

  private each(items: Value, decode: (item: Pair) => Item[]): Item[] {
    if (++this.depth > DEEPEST_PATTERN + 1)
      throw this.fault(`this rule nests more than ${DEEPEST_PATTERN} deep`, items);
    if (items !== NIL && !(items instanceof Pair)) throw this.malformed(items);
    const decoded = itemsOf(items).flatMap((item) => {
      if (!(item instanceof Pair)) throw this.malformed(item);
      return decode(item);
    });
    this.depth--;
    return decoded;
  }

  private patternItem(item: Pair): Item {
    const kind = headOf(item);
    switch (kind) {
      case 'COLON':
      case 'SEGMENT':
        return this.binding(kind === 'COLON' ? 'variable' : 'segment', this.name(item, 1));
      case 'ELLIPSIS':
        return this.binding('segment', sym(`...${++this.ellipsesInDec}`));
      case 'LIST':
      case 'NOT':
      case 'AHEAD':
      case 'BEHIND':
        return { kind: kind.toLowerCase() as 'list' | 'not' | 'ahead' | 'behind', items: this.pattern(item.cdr) };
      case 'ALT':
      case 'AND':
        return { kind: kind === 'ALT' ? 'alt' : 'and', branches: itemsOf(item.cdr).map((part) => this.pattern(part)) };
      case 'RECORD':
        return { kind: 'list', items: this.pattern(item.cdr), record: true };
      case 'OPT':
        return { kind: 'rep', least: 0, most: 1, items: this.pattern(item.cdr), separator: [] };
      case 'REP':
        return this.repetition(item);
      case 'IF':
        return { kind: 'condition', expression: this.expression(item) };
      default:
        return this.sharedItem(item);
    }
  }

  private templateItem(item: Pair): Item {
    switch (headOf(item)) {
      case 'COLON':
        return { kind: 'variable', name: this.name(item, 1) };
      case 'SEGMENT':
        return { kind: 'segment', name: this.known(item, 1) };
      case 'ELLIPSIS':
        if (++this.ellipsesUsed > this.ellipsesInDec) {
          const had = this.ellipsesInDec === 0 ? 'none' : `only ${counted(this.ellipsesInDec, 'such segment')}`;
          throw this.fault(`this "..." stands for nothing: the left side has ${had}`, item);
        }
        return { kind: 'segment', name: sym(`...${this.ellipsesUsed}`) };
      case 'LIST':
        return { kind: 'list', items: this.template(item.cdr) };
      case 'MARKED':
        return { kind: 'marked', table: this.name(item, 1), name: this.name(item, 2) };
      case 'STREAM': {
        const inverse = headOf(nth(item, 1)) === 'INVERSE';
        const name = inverse ? this.name(nth(item, 1), 1) : this.name(item, 1);
        return { kind: 'stream', name, inverse, args: this.template((item.cdr as Pair).cdr), at: item.at || this.at };
      }
      default:
        return this.sharedItem(item);
    }
  }

  private sharedItem(item: Pair): Item {
    switch (headOf(item)) {
      case 'LITERAL':
        return literal(nth(item, 1), nth(item, 2) !== NIL);
      case 'VALUE':
        return { kind: 'value', expression: this.expression(item) };
      case 'CALL': {
        const name = this.name(item, 1);
        return { kind: 'call', name, args: this.template((item.cdr as Pair).cdr), at: item.at || this.at };
      }
      default:
        throw this.malformed(item);
    }
  }

  private repetition(item: Pair): Item {
    const least = nth(item, 1);
    const most = nth(item, 2) === sym('M') ? Number.POSITIVE_INFINITY : nth(item, 2);
    if (typeof least !== 'number' || typeof most !== 'number' || least < 0) throw this.malformed(item);
    if (most < least) throw this.fault(`REP cannot repeat at least ${least} times and at most ${most}`, item);
    return { kind: 'rep', least, most, items: this.pattern(nth(item, 3)), separator: this.pattern(nth(item, 4)) };
  }

  private binding(kind: 'variable' | 'segment', name: Sym): Item {
    this.bound.add(name);
    return { kind, name };
  }

  private expression(item: Pair): Expression {
    const form = nth(item, 1);
    const variables = [...symbolsIn(form)].filter((name) => this.bound.has(name) && name !== NIL && name.name !== 'T');
    return { form, variables, at: item.at || this.at };
  }

  private known(item: Pair, index: number): Sym {
    const name = this.name(item, index);
    if (!this.open && !this.bound.has(name)) throw this.fault(`::${name.name} is not on the left of this rule`, item);
    return name;
  }

  private name(item: Value, index: number): Sym {
    const name = itemsOf(item)[index];
    if (!(name instanceof Sym)) throw this.malformed(item);
    return name;
  }

  private malformed(item: Value): Fault {
    return this.fault(`${show(item, BRIEF)} is not an item of a rule`, item);
  }

  private fault(message: string, item: Value): Fault {
    return new Fault(message, (item instanceof Pair && item.at) || this.at);
  }
}

/** NIL is the empty list, and a list given as a literal is a list of literals. */
function literal(value: Value, quoted: boolean): Item {
  if (value !== NIL && !(value instanceof Pair)) return { kind: 'literal', value, quoted };
  return { kind: 'list', items: itemsOf(value).map((item) => literal(item, true)) };
}

function checkReversible(rule: Rule): void {
  const sides = [allItems(rule.dec), allItems(rule.rec)];
  if (
    !sides.flat().every((item) => ['literal', 'variable', 'segment', 'list'].includes(item.kind) && !('record' in item))
  ) {
    throw new Fault('a reversible rule may hold only literals, variables, segments and lists', rule.maker.at);
  }
  const [left, right] = sides.map((items) => items.flatMap((item) => (item.kind === 'segment' ? [item.name] : [])));
  if (!left.every((name) => right.includes(name))) {
    throw new Fault('every segment of a reversible rule must be on both of its sides', rule.maker.at);
  }
}
