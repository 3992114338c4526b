// What a code generator needs to know about a view: its rules, their order, its tree, and whether it is
// left recursive. An analysis remembers the names that it looked up, since the code is good only
// while they keep their meanings.

import { Fault } from '../sexpr/fault.js';
import { equal, formOf, headOf, itemsOf, list, listOf, nth } from '../sexpr/list.js';
import { BRIEF, show } from '../sexpr/print.js';
import { Pair, type Position, type Sym, sym, type Value } from '../sexpr/value.js';
import { bySpecificity, firstRank, placesOf, Rank, type Trial } from './order.js';
import type { Callee, Registry } from './registry.js';
import { type Call, inverseOf, type Rule } from './rule.js';
import { areDisjoint } from './shapes.js';
import type { TokenType } from './steps.js';
import { type Part, Table, type View } from './table.js';
import { type Factoring, factor, type Node } from './tree.js';

export const SPECIFICITY: Sym = sym('SPECIFICITY');
export const APPEARANCE: Sym = sym('APPEARANCE');

/** What a view's name says if it has only the infix rules that continue after a table, or only the others. */
const [INFIXES, OTHERS] = [' infixes', ' others'];

/** Calls an ordering table or function on two DECs; undefined if none of its rules applies. */
export type AskOrder = (ordering: Sym | View, decs: Value, at: Position) => Value | undefined;

/** Tables that reach one another at the left edge of their rules; the one being called is first. */
export type Circle = readonly Table[];

export class Analysis {
  readonly consulted: Set<Sym> = new Set();
  private readonly ranks: Map<Table, number> = new Map();

  constructor(
    readonly registry: Registry,
    private readonly askOrder: AskOrder,
  ) {}

  /** Whether the name in this rule can only mean something of the compiler's. */
  isFixed(name: Sym, rule: Rule | undefined): boolean {
    return rule !== undefined && (rule.maker.builtIn || rule.fixed?.has(name) === true);
  }

  calleeOf(name: Sym, rule: Rule | undefined): Callee {
    const fixed = this.isFixed(name, rule);
    if (!fixed) this.consulted.add(name);
    return this.registry.resolve(name, fixed);
  }

  rulesOf({ table, part }: View): readonly Rule[] {
    this.consulted.add(table.name);
    const rules = this.registry.rulesOf(table);
    if (part === 'whole' || part === 'operand') return rules;
    if (part === 'inverse') return rules.filter((rule) => rule.reversible).map(inverseOf);
    if (part === 'added') return rules.filter((rule) => !rule.maker.builtIn);
    const circle = this.circleOf(table) ?? [];
    if (part === 'seeds') return rules.filter((rule) => !circle.includes(this.leftCorner(rule) as Table));
    return rules.flatMap((rule) => {
      const [corner, operand] = [this.leftCorner(rule), this.operandOf(rule, table)];
      const kinds = ['', operand === undefined ? OTHERS : INFIXES];
      if (corner === undefined || !kinds.some((kind) => part === `after ${corner.name.name}${kind}`)) return [];
      return [
        { ...rule, dec: rule.dec.slice(1).map((item) => (item === operand ? { ...operand, isOperand: true } : item)) },
      ];
    });
  }

  circleOf(table: Table): Circle | undefined {
    const reached = [...this.leftCorners(table)];
    if (!reached.includes(table)) return undefined;
    return [table, ...reached.filter((other) => other !== table && this.leftCorners(other).has(table))];
  }

  /**
   * For each member of a circle, the views that can extend what it matched: before it is given out, and afterwards.
   * MLISP groups only to the left, or a syntax error would be met with every other grouping.
   */
  continuations(circle: Circle, matched: Table, part: Part = 'whole'): [early: View[], late: View[]] {
    const views = (kind: string): View[] =>
      circle
        .map((table) => table.view(`after ${matched.name.name}${kind}`))
        .filter((view) => this.rulesOf(view).length > 0);
    return part === 'operand' && matched === circle[0]
      ? [views(OTHERS), matched.builtIn ? [] : views(INFIXES)]
      : [views(''), []];
  }

  /** The left-recursive tables that a view is grown with, if it is. */
  circleFor({ table, part }: View): Circle | undefined {
    return part === 'whole' || part === 'operand' ? this.circleOf(table) : undefined;
  }

  treeOf(view: View, prefix: boolean, arity?: number): Node[] {
    const bySpecificity = view.table.order === SPECIFICITY;
    return factor(this.trialsOf(view, prefix), this.factoring(bySpecificity, prefix, arity));
  }

  /** The tree for rules that belong to no table, such as the pattern after MATCHES. */
  treeOfRule(rule: Rule, arity: number): Node[] {
    return factor(bySpecificity([rule], false, this.rankOf), this.factoring(true, false, arity));
  }

  trialsOf(view: View, prefix: boolean): Trial[] {
    const { order, builtIn } = view.table;
    const rules = this.rulesOf(view);
    const alone = (rule: Rule): Trial => ({ rule });
    if (order === APPEARANCE) return rules.map(alone);
    if (!builtIn) this.consulted.add(order);
    if (order !== SPECIFICITY) return this.rearranged(rules.map(alone), order);
    const trials = bySpecificity(rules, prefix, this.rankOf);
    const specificity = this.registry.builtIn.get(SPECIFICITY);
    return !builtIn && specificity?.extended ? this.rearranged(trials, specificity.view('added')) : trials;
  }

  private factoring(specific: boolean, prefix: boolean, arity: number | undefined): Factoring {
    return {
      prefix,
      arity,
      longestFirst: specific,
      sharesReplacements: specific,
      typeOf: (call, rule) => {
        const isType = ['IDENTIFIER', 'NUMBER', 'STRING'].includes(call.name.name);
        const builtIn = isType && this.calleeOf(call.name, rule) === this.registry.primitives.get(call.name);
        return builtIn ? (call.name.name as TokenType) : undefined;
      },
      calleeOf: (call, rule) => this.calleeOf(call.name, rule),
      placesOf: (rule) => placesOf(rule, this.rankOf),
    };
  }

  /** The rank of the first item of the table's most general rule. */
  readonly rankOf = (call: Call, rule: Rule): number => {
    const table = this.calleeOf(call.name, rule);
    if (!(table instanceof Table)) return Rank.fresh;
    if (!this.ranks.has(table)) {
      // A left-recursive rule is as general as the table's other rules, so it starts from the lowest rank.
      this.ranks.set(table, Rank.literal);
      let rank: number = Rank.literal;
      for (const inner of table.rules) {
        rank = Math.max(
          rank,
          firstRank(inner.dec, new Set(), (first) => this.rankOf(first, inner)),
        );
      }
      this.ranks.set(table, rank);
    }
    return this.ranks.get(table) as number;
  };

  private leftCorner(rule: Rule): Table | undefined {
    const [first] = rule.dec;
    const callee = first?.kind === 'call' && first.args.length === 0 ? this.calleeOf(first.name, rule) : undefined;
    return callee instanceof Table ? callee : undefined;
  }

  /** The last replacement of a rule that both starts and ends with one by its own table. */
  private operandOf(rule: Rule, table: Table): Call | undefined {
    if (this.leftCorner(rule) !== table) return undefined;
    const items = rule.dec.slice(1).filter(({ kind }) => kind !== 'condition');
    const last = items.at(-1)?.kind === 'call' ? items.at(-1) : items.at(-2);
    return last?.kind === 'call' && last.args.length === 0 && this.calleeOf(last.name, rule) === table
      ? last
      : undefined;
  }

  private leftCorners(table: Table): Set<Table> {
    const reached = new Set<Table>();
    const pending = [table];
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      this.consulted.add(next.name);
      for (const rule of this.registry.rulesOf(next)) {
        const corner = this.leftCorner(rule);
        if (corner !== undefined && !reached.has(corner)) pending.push(corner);
        if (corner !== undefined) reached.add(corner);
      }
    }
    return reached;
  }

  /** Moves each rule ahead of the first rule that the ordering puts after it. */
  private rearranged(trials: readonly Trial[], ordering: Sym | View): Trial[] {
    const rulesIn = (trial: Trial): readonly Rule[] => ('rule' in trial ? [trial.rule] : trial.contest);
    const rules = trials.flatMap(rulesIn);
    const decs = new Map(rules.map((rule) => [rule, decFor(rule)]));
    const overtakes = (later: Rule, earlier: Rule): boolean => {
      const [a, b] = [decs.get(earlier) as Value, decs.get(later) as Value];
      const answer = this.askOrder(ordering, list(a, b), later.maker.at);
      if (answer === undefined || equal(answer, formOf('ORDER', [a, b]))) return false;
      if (equal(answer, formOf('ORDER', [b, a]))) return true;
      const message = `an ordering must give (ORDER first second) for its two DECs, not ${show(answer, BRIEF)}`;
      throw new Fault(message, later.maker.at);
    };
    const sorted: Rule[] = [];
    for (const rule of rules) {
      const place = sorted.findIndex((earlier) => overtakes(rule, earlier));
      const passed: Rule[] = [];
      // A rule that can never compete with those that are passed need not be passed with them.
      for (const other of place < 0 ? [] : sorted.splice(place)) {
        const stays =
          passed.length > 0 && passed.every((each) => areDisjoint(each.dec, other.dec)) && !overtakes(rule, other);
        (stays ? sorted : passed).push(other);
      }
      sorted.push(rule, ...passed);
    }
    // A contest still decides among its own rules if the ordering left them together and as they were.
    const result: Trial[] = [];
    for (let i = 0; i < sorted.length; ) {
      const intact = trials.find((trial) => rulesIn(trial).every((rule, k) => sorted[i + k] === rule));
      result.push(intact ?? { rule: sorted[i] });
      i += intact ? rulesIn(intact).length : 1;
    }
    return result;
  }
}

/** A DEC as an ordering function is shown it: its one item, or (PATTERN item …). */
function decFor(rule: Rule): Value {
  const plain = (item: Value): Value => {
    if (headOf(item) === 'LITERAL') return formOf('LITERAL', [nth(item, 1)]);
    return item instanceof Pair && !['IF', 'VALUE'].includes(headOf(item)) ? listOf(itemsOf(item).map(plain)) : item;
  };
  const items = itemsOf(nth(rule.encoded, 1)).map(plain);
  return items.length === 1 ? items[0] : formOf('PATTERN', items);
}
