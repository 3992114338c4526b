// MLISP's operators and reserved words.

import type { Registry } from '../rewrite/registry.js';
import { allItems, type Rule } from '../rewrite/rule.js';
import { Table } from '../rewrite/table.js';
import type { Dialect } from '../sexpr/dialect.js';
import { cellAt } from '../sexpr/list.js';
import { isIdentifier } from '../sexpr/scanner.js';
import { GLUED } from '../sexpr/source.js';
import { isNumber, type Pair, Sym, sym, type Value } from '../sexpr/value.js';

export interface Infix {
  readonly name: Sym;
  readonly left: number;
  readonly right: number;
}

export interface Prefix {
  readonly name: Sym;
  readonly power: number;
}

/** The names in the DECs of the parser's tables: unquoted ones are reserved, and none can be an infix. */
export interface Keywords {
  readonly reserved: readonly string[];
  readonly quoted: readonly string[];
}

/** Each row is left power, right power, and operators; `token=FUNCTION` where the two differ. */
const INFIXES: readonly [number, number, string][] = [
  [850, 800, '↑=POWER POWER'],
  [700, 750, '*=TIMES /=QUOTIENT TIMES QUOTIENT'],
  [600, 650, '+=PLUS -=DIFFERENCE PLUS DIFFERENCE'],
  [450, 400, 'CONS @=APPEND APPEND NCONC CAT'],
  [300, 350, '==EQUAL ≠=NEQUAL <=LESSP >=GREATERP ≤=LEQUAL ≥=GEQUAL EQ NEQ MEMBER MEMQ'],
  [300, 350, 'EQUAL NEQUAL LESSP GREATERP LEQUAL GEQUAL'],
  [200, 250, 'AND ∧=AND'],
  [100, 150, 'OR ∨=OR'],
];
/** These take the place of the others in the dialect stanford, where angle brackets are not operators at all. */
const STANFORD_INFIXES: readonly [number, number, string][] = [
  [1001, 0, '←⊗=_DECOMPOSE'],
  [450, 400, '↑=PRELIST ↓=SUFLIST'],
  [300, 350, 'ε=MEMBER ∈=MEMBER'],
];
export const ANY_FUNCTION = { left: 500, right: 550 } as const;
export const VECTOR_MARK: Sym = sym('⊗');

export const TIGHTEST = 1000;

/** The library is read with these; a session adds the library's other functions of one argument. */
const PREFIXES: readonly [number, string][] = [
  [TIGHTEST, '-=MINUS ¬=NOT NOT NULL ATOM CAR CDR CAAR CADR CDAR CDDR CADDR CDDDR'],
  [0, 'RETURN GO PRINT PRINTSTR PRINC PRIN1 PRINTTY TYO'],
];

/** Before DO or COLLECT another prefix is a variable, as in `FOR X IN LAST DO`; these take the loop as their operand. */
const TAKE_LOOPS: RegExp = /^(?:TERPRI|REVERSE|NOT|NULL|C[AD]+R)$/;

function spellings(text: string): [Sym, Sym][] {
  return text.split(' ').map((entry) => {
    const [, token = entry, name = entry] = /^(.+)=(\w+)$/.exec(entry) ?? [];
    return [sym(token), sym(name)];
  });
}

function infixesIn(rows: typeof INFIXES): Map<Value, Infix> {
  return new Map(
    rows.flatMap(([left, right, text]) => spellings(text).map(([token, name]) => [token, { name, left, right }])),
  );
}

export function keywordsIn(rules: readonly Rule[]): Keywords {
  const keywords = { reserved: [] as string[], quoted: [] as string[] };
  const inArguments = new Set(
    rules.flatMap((rule) => allItems(rule.dec).flatMap((item) => ('args' in item ? allItems(item.args) : []))),
  );
  for (const item of rules.flatMap((rule) => allItems(rule.dec))) {
    if (item.kind !== 'literal' || !isIdentifier(item.value) || inArguments.has(item)) continue;
    keywords[item.quoted ? 'quoted' : 'reserved'].push(item.value.name);
  }
  return { reserved: [...new Set(keywords.reserved)], quoted: [...new Set(keywords.quoted)] };
}

/** Whether the parentheses that open here hold no expression or several, as only a call's can. */
function holdsSeveral(open: Pair): boolean {
  let depth = 0;
  for (let cell: Pair | null = open; cell !== null; cell = cellAt(cell.cdr)) {
    const word = cell.car instanceof Sym ? cell.car.name : '';
    if (word === '(' || word === '[' || word === '<') depth++;
    else if (word === ')' || word === ']' || word === '>') depth--;
    if (depth === 0 || word === ';') return cell === open.cdr;
    if (word === ',' && depth === 1) return true;
  }
  return false;
}

export class Operators {
  readonly infixes: Map<Value, Infix> = infixesIn(INFIXES);
  readonly prefixes: Map<Value, Prefix> = new Map();
  /** The tokens that DEFINE has made stand for others, in the dialect stanford. */
  readonly aliases: Map<Value, Value> = new Map();
  /** The dialect of what is being read. */
  dialect: Dialect = 'lisp70';
  private readonly stanfordInfixes: Map<Value, Infix> = infixesIn(STANFORD_INFIXES);
  /** The words in the pattern of each LET. */
  private readonly productions: Map<Sym, Keywords> = new Map();
  /** The table that LANGUAGE has put in the place of MLISP. */
  private language?: Sym;
  private reserved: Set<string> = new Set();
  private keywords: Set<string> = new Set();
  /** The names whose rules the two sets above were worked out from; empty when they are out of date. */
  private readonly consulted: Set<Sym> = new Set();

  constructor(
    private readonly registry: Registry,
    private readonly builtIn: Keywords,
  ) {
    for (const [power, text] of PREFIXES)
      for (const [token, name] of spellings(text)) this.prefixes.set(token, { name, power });
    registry.listeners.push((name) => this.consulted.has(name) && this.consulted.clear());
  }

  useLanguage(language: Sym | undefined): void {
    if (language !== this.language) this.consulted.clear();
    this.language = language;
  }

  reserve(production: Sym, keywords: Keywords): void {
    this.productions.set(production, keywords);
    this.consulted.clear();
  }

  isName(token: Value): token is Sym {
    if (this.consulted.size === 0) this.gatherKeywords();
    if (this.dialect === 'stanford' && token === sym('SELECT')) return true;
    return isIdentifier(token) && !(token.interned && this.reserved.has(token.name));
  }

  infix(token: Value): Infix | undefined {
    const known = this.declaredInfix(token);
    if (known !== undefined || !this.isName(token) || this.prefixes.has(token)) return known;
    const isKeyword = this.keywords.has(token.name) && this.registry.program.arityOf(token) !== 2;
    return isKeyword ? undefined : { name: token, ...ANY_FUNCTION };
  }

  /** A prefix that is a name may also be a variable, or be called with parentheses; what follows it tells which. */
  prefix({ car, cdr }: Pair): Prefix | undefined {
    const prefix = this.prefixes.get(car);
    const next = cellAt(cdr);
    if (next?.car === VECTOR_MARK) return prefix ?? (this.isName(car) ? { name: car, power: TIGHTEST } : undefined);
    if (prefix === undefined && next !== null && this.dialect === 'stanford') return this.undeclaredPrefix(car, next);
    if (prefix?.power === 0 && next !== null && this.dialect === 'stanford' && /^(?:PRIN|TYO)/.test(prefix.name.name)) {
      if (next.car === sym('(') && (next.at & GLUED) !== 0) return undefined;
      if (car === sym('TYO')) return { ...prefix, power: TIGHTEST };
    }
    if (prefix === undefined || prefix.power === 0 || next === null || !isIdentifier(car)) return prefix;
    const after = cellAt(next.cdr);
    const glued = after !== null && (after.at & GLUED) !== 0;
    if (next.car === sym('(') || next.car === sym('+') || (next.car === sym('-') && !glued)) return undefined;
    if (next.car === sym('DO') || next.car === sym('COLLECT')) return TAKE_LOOPS.test(car.name) ? prefix : undefined;
    if (!this.isName(next.car) || after === null || (glued && after.car === sym('('))) return prefix;
    if (after.car === sym('(') && holdsSeveral(after)) return prefix;
    const isBinary = after.car !== sym('(') && this.registry.program.arityOf(next.car) === 2;
    const mayJoin = this.keywords.has(next.car.name) || (isBinary && !this.prefixes.has(next.car));
    const joins = this.declaredInfix(next.car) || (mayJoin && this.startsOperand(after.car));
    return joins ? undefined : prefix;
  }

  private declaredInfix(token: Value): Infix | undefined {
    if (this.dialect !== 'stanford') return this.infixes.get(token);
    if (token === sym('<') || token === sym('>')) return undefined;
    return this.stanfordInfixes.get(token) ?? this.infixes.get(token);
  }

  /** In MLISP any function could be a prefix. It is taken for one where what follows cannot be an infix. */
  private undeclaredPrefix(name: Value, { car, cdr }: Pair): Prefix | undefined {
    if (!this.isName(name) || this.isConnective(name) || car === sym('(')) return undefined;
    const prefix = { name, power: TIGHTEST };
    if (!this.isName(car) || this.isConnective(car)) return this.surelyStartsOperand(car) ? prefix : undefined;
    const following = cellAt(cdr);
    const after = following?.car ?? car;
    if (after === sym('(') && holdsSeveral(following as Pair)) return prefix;
    const mayJoin = this.startsOperand(after) || this.surelyStartsOperand(after) || after === VECTOR_MARK;
    const { arityOf } = this.registry.program;
    return !mayJoin || this.prefixes.has(car) || (arityOf(name) === 1 && arityOf(car) !== 2) ? prefix : undefined;
  }

  private surelyStartsOperand(token: Value): boolean {
    return !(token instanceof Sym) || ["'", '<', '¬', 'IF', 'BEGIN', 'FUNCTION', 'OCTAL'].includes(token.name);
  }

  private isConnective(token: Sym): boolean {
    return this.declaredInfix(token) !== undefined || this.keywords.has(token.name);
  }

  private startsOperand(token: Value): boolean {
    if (!(token instanceof Sym)) return isNumber(token) || typeof token === 'string';
    return ['(', "'"].includes(token.name) || (this.isName(token) && !this.isConnective(token));
  }

  /** A program's parsing rules reserve their words. Those of the tables that they call are merely never infixes. */
  private gatherKeywords(): void {
    const { registry } = this;
    this.reserved = new Set(this.builtIn.reserved);
    this.keywords = new Set(this.builtIn.quoted);
    for (const { reserved, quoted } of this.productions.values()) {
      for (const word of reserved) this.reserved.add(word);
      for (const word of quoted) this.keywords.add(word);
    }
    const pending: Rule[] = [];
    for (const name of ['MLISP', 'PRIMARY', 'BASIC'].map(sym)) {
      this.consulted.add(name);
      const table = registry.builtIn.get(name) as Table;
      const added = table.extended ? table.rules.filter((rule) => !rule.maker.builtIn) : [];
      for (const word of keywordsIn(added).reserved) this.reserved.add(word);
      pending.push(...added);
    }
    const follow = (name: Sym): void => {
      const table = this.consulted.has(name) ? undefined : registry.resolve(name, false);
      this.consulted.add(name);
      if (table instanceof Table && !table.builtIn) for (const rule of table.rules) pending.push(rule);
    };
    if (this.language !== undefined) follow(this.language);
    for (const rule of pending) for (const item of allItems(rule.dec)) if (item.kind === 'call') follow(item.name);
    const { reserved, quoted } = keywordsIn(pending);
    for (const word of [...reserved, ...quoted]) this.keywords.add(word);
  }
}
