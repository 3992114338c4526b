// An MLISP2 production as rule tables and functions. LET has no parser of its own:
//
//   LET F (*, X) = { WHEN {OPT [NUMBER]} } MEAN e      EXPR F(X); e;     EXPR #F.1(); NUMBER();
//                                                      RULES OF #F.2 = <_RUN #F.1 ()>:V1 → (:V1), → ();
//                                                      RULES OF #F = WHEN <#F.2>:V2 <_RUN F (:V2)>:V3 → :V3;
//
// <_RUN f (args)> calls a function on the machine, where it may read tokens or fail. Items are in the
// encoding of rewrite/notation.ts.

import { Fault } from '../sexpr/fault.js';
import { form, formOf, headOf, itemsOf, list, listOf, nth, quoted } from '../sexpr/list.js';
import { show } from '../sexpr/print.js';
import { isIdentifier } from '../sexpr/scanner.js';
import { NIL, type Pair, type Position, type Sym, sym, type Value } from '../sexpr/value.js';

export interface Production {
  /** The definitions that make it. */
  readonly definitions: readonly Value[];
  /** The productions that it calls. */
  readonly nonterminals: ReadonlySet<Sym>;
  readonly keywords: { readonly reserved: string[]; readonly quoted: string[] };
  /** The table of the ALT that other productions may be added to, and how many alternatives it starts with. */
  readonly extensible?: { readonly table: Sym; readonly size: number };
}

/** What an item of a pattern is in a DEC, and the item of a REC that gives its value. */
interface Matching {
  readonly dec: readonly Value[];
  readonly value: Value;
}

const STAR: Sym = sym('*');

/** The table that reads a production's syntax. */
export function syntaxOf(name: Sym): Sym {
  return sym(`#${name.name}`);
}

/** `(_LET name variables extended pattern meaning)`; `semantics` names the function that MEAN defines. */
export function productionOf(declaration: Pair, semantics: Sym): Production {
  return new Translation(declaration, semantics);
}

/** The rule by which a table calls `callee`. Its value is the callee's, or with a number an ALT's. */
export function delegation(callee: Sym, at: Position, number?: number): Value {
  const value = form('COLON', sym('VALUE'));
  return rule(
    [form('CALL', callee), value],
    number === undefined ? value : listItem([form('LITERAL', number), value]),
    at,
  );
}

/** The rule by which a table reads what a function of no arguments reads. */
export function reading(callee: Sym, at: Position): Value {
  const value = form('COLON', sym('VALUE'));
  return rule([form('CALL', sym('_RUN'), form('LITERAL', callee), listItem([])), value], value, at);
}

/** The rule that adds `callee` to the compiler's PRIMARY. It has the shape of the rule there, so it is tried first. */
export function primary(callee: Sym, at: Position): Value {
  const [plain, qualified] = ['X', 'Y'].map((name) => form('COLON', sym(name)));
  return rule([form('CALL', callee), plain, form('CALL', sym('QUALIFIED'), plain), qualified], qualified, at);
}

function rule(dec: readonly Value[], value: Value, at: Position, arrow: string = '→'): Value {
  return listOf([sym('RULE'), listOf(dec), sym(arrow), list(value)], NIL, at);
}

function listItem(items: readonly Value[]): Value {
  return formOf('LIST', items);
}

class Translation implements Production {
  readonly definitions: Value[] = [];
  readonly nonterminals: Set<Sym> = new Set();
  readonly keywords: Production['keywords'] = { reserved: [], quoted: [] };
  extensible?: Production['extensible'] & { readonly depth: number };
  private readonly name: Sym;
  private readonly at: Position;
  private parts = 0;
  private variables = 0;

  constructor(declaration: Pair, semantics: Sym) {
    const [, name, variables, , pattern, meaning] = itemsOf(declaration);
    this.name = name as Sym;
    this.at = declaration.at;
    const parameters = itemsOf(variables).filter((variable) => variable !== STAR);
    this.define('DE', semantics, listOf(parameters), meaning);
    const items = this.sequence(pattern, 0);
    const meant = this.run(semantics, this.boundValues(itemsOf(variables), items));
    this.table(syntaxOf(this.name), [rule([...items.flatMap(({ dec }) => dec), ...meant.dec], meant.value, this.at)]);
    this.define('DE', sym(`${this.name.name}#`), NIL, form('_PRODUCTION', quoted(this.name)));
  }

  /** Variables take the values in turn. If there are more values, the last variable takes all the rest as a list. */
  private boundValues(variables: readonly Value[], items: readonly Matching[]): Value[] {
    const values = items.map(({ value }) => value);
    const last = variables.findLastIndex((variable) => variable !== STAR);
    if (last >= values.length)
      throw new Fault(`the pattern of ${this.name.name} has no item for ${show(variables[last])}`, this.at);
    const valueAt = (i: number): Value =>
      i === last && values.length > variables.length ? listItem(values.slice(i)) : values[i];
    return variables.flatMap((variable, i) => (variable === STAR ? [] : [valueAt(i)]));
  }

  private sequence(pattern: Value, depth: number): Matching[] {
    return itemsOf(pattern).map((item) => this.item(item as Pair, depth));
  }

  private item(item: Pair, depth: number): Matching {
    const operand = nth(item, 1);
    switch (headOf(item)) {
      case 'LITERAL':
        if (isIdentifier(operand)) this.keywords[nth(item, 2) === NIL ? 'reserved' : 'quoted'].push(operand.name);
        return { dec: [item], value: item };
      case 'NONTERMINAL':
        this.nonterminals.add(operand as Sym);
        return this.call(syntaxOf(operand as Sym));
      case 'INLINE':
        return this.run(this.define('DE', this.part(), NIL, operand), []);
      case 'UNSCANNED': {
        const inner = this.item(operand as Pair, depth);
        return headOf(operand) === 'LITERAL' ? { ...inner, dec: [formOf('AHEAD', inner.dec)] } : inner;
      }
      case 'REQUIRED':
        return this.required(operand as Pair, depth);
      case 'OPT':
        return this.call(this.table(this.part(), [this.listing(operand, depth), rule([], listItem([]), item.at)]));
      case 'ALT':
        return this.alternatives(itemsOf(item.cdr), depth);
      default:
        return this.repetition(item, depth);
    }
  }

  /** A rule whose value is the list of a pattern's values, after any that are given. */
  private listing(pattern: Value, depth: number, ...given: Value[]): Value {
    const items = this.sequence(pattern, depth + 1);
    const dec = items.flatMap((item) => item.dec);
    return rule(dec, listItem([...given, ...items.map(({ value }) => value)]), (nth(pattern, 0) as Pair).at || this.at);
  }

  /** The outermost ALT is the one that can be extended; of several, the last. */
  private alternatives(patterns: readonly Value[], depth: number): Matching {
    const table = this.part();
    if (depth <= (this.extensible?.depth ?? depth)) this.extensible = { table, size: patterns.length, depth };
    const rules = patterns.map((pattern, i) => this.listing(pattern, depth, form('LITERAL', i + 1)));
    return this.call(this.table(table, rules));
  }

  /** It is an error only if the item is not there at all, and not when a later failure comes back to it. */
  private required(item: Pair, depth: number): Matching {
    const table = this.table(this.part(), [this.listing(list(item), depth - 1, form('LITERAL', 1))]);
    const { dec, value } = this.call(table);
    const missing = [form('NOT', form('CALL', table)), form('CALL', sym('_MISSING'), form('LITERAL', wanted(item)))];
    return { dec: [form('ALT', listOf(dec), listOf(missing))], value };
  }

  /** With `*` it keeps all its rounds or none. */
  private repetition(item: Pair, depth: number): Matching {
    const [kind, least, most, pattern, separators] = itemsOf(item);
    const round = this.call(this.table(this.part(), [this.listing(pattern, depth)]));
    const between = listOf(this.sequence(separators, depth + 1).flatMap(({ dec }) => dec));
    const rounds = (fewest: Value): Value[] => [
      listOf([sym('REP'), fewest, most, listOf(round.dec), between], NIL, item.at),
    ];
    const value = listItem([form('SEGMENT', nth(round.value, 1))]);
    if (kind === sym('REP') || most === 0) return { dec: rounds(least), value };
    const all = this.call(this.table(this.part(), [rule(rounds(least || 1), value, item.at, '→→')]));
    if (least !== 0) return all;
    return this.call(this.table(this.part(), [rule(all.dec, all.value, item.at), rule([], listItem([]), item.at)]));
  }

  private run(callee: Sym, args: readonly Value[]): Matching {
    return this.call(sym('_RUN'), form('LITERAL', callee), listItem(args));
  }

  private call(callee: Sym, ...args: Value[]): Matching {
    const value = form('COLON', sym(`V${++this.variables}`));
    return { dec: [form('CALL', callee, ...args), value], value };
  }

  private part(): Sym {
    return sym(`#${this.name.name}.${++this.parts}`);
  }

  private table(name: Sym, rules: readonly Value[]): Sym {
    return this.define('RULES', name, sym('APPEARANCE'), ...rules);
  }

  private define(definer: string, name: Sym, ...parts: Value[]): Sym {
    this.definitions.push(listOf([sym(definer), name, ...parts], NIL, this.at));
    return name;
  }
}

/** What MISSING calls an item. */
function wanted(item: Value): string {
  const operand = nth(item, 1);
  switch (headOf(item)) {
    case 'LITERAL':
    case 'NONTERMINAL':
      return show(operand);
    case 'INLINE':
      return show(itemsOf(operand).length === 1 ? nth(operand, 0) : operand, 40);
    case 'UNSCANNED':
    case 'REQUIRED':
      return wanted(operand);
    case 'ALT':
      return itemsOf((item as Pair).cdr)
        .map((pattern) => wanted(nth(pattern, 0)))
        .join(' or ');
    default:
      return item === NIL ? 'nothing' : wanted(nth(nth(item, headOf(item) === 'OPT' ? 1 : 3), 0));
  }
}
