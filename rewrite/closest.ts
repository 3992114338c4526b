// Why no rule applied: the rules that came closest, and where each parts from the input. This lays patterns
// against the input without running anything, so it goes no further than the first item that would need to.

import type { Note } from '../sexpr/fault.js';
import { cellAt, equal } from '../sexpr/list.js';
import { show, showItems } from '../sexpr/print.js';
import { nearest } from '../sexpr/spelling.js';
import { NIL, Pair, type Sym, type Value } from '../sexpr/value.js';
import type { Item, Rule } from './rule.js';
import { ofType } from './support.js';

const MOST_SHOWN = 3;
const SHORT = 40;
/** How many items are compared for one rule, at most. */
const EFFORT = 1000;

interface Fit {
  /** How many literals and lists agree, and how many places do not. */
  readonly agreed: number;
  readonly missed: number;
  /** The first disagreement. */
  readonly reason?: string;
  /** The first item that could not be judged. */
  readonly doubt?: string;
  readonly bound: ReadonlyMap<Sym, Value>;
}

/** What is still to match when the current list is done. */
interface Outer {
  readonly items: readonly Item[];
  readonly index: number;
  readonly input: Value;
  readonly outer?: Outer;
}

/** Notes for the program's own rules among these. A name that is nearly right counts for something. */
export function closestRules(rules: readonly Rule[], input: Value): Note[] {
  const fits = rules
    .filter((rule) => !rule.maker.builtIn && !rule.guarded && rule.maker.at !== 0)
    .map((rule) => ({ rule, ...new Fitting().fit(rule.dec, 0, input, { agreed: 0, missed: 0, bound: new Map() }) }))
    .sort(byCloseness);
  return fits
    .filter((fit) => byCloseness(fit, fits[0]) === 0)
    .slice(0, MOST_SHOWN)
    .map(({ rule, reason, doubt }) => ({
      message: `this rule ${reason ?? doubt ?? 'comes closest'}`,
      at: rule.maker.at,
    }));
}

function byCloseness(a: Fit, b: Fit): number {
  return Number(a.missed > 0) - Number(b.missed > 0) || b.agreed - b.missed - (a.agreed - a.missed);
}

function missing(fit: Fit, reason: string): Fit {
  return { ...fit, missed: fit.missed + 1, reason: fit.reason ?? reason };
}

function doubting(fit: Fit, doubt: string): Fit {
  return { ...fit, doubt: fit.doubt ?? doubt };
}

class Fitting {
  private effort = EFFORT;

  fit(items: readonly Item[], index: number, input: Value, fit: Fit, outer?: Outer): Fit {
    const item = items[index];
    const cell = cellAt(input);
    const leave = (so: Fit): Fit => (outer ? this.fit(outer.items, outer.index, outer.input, so, outer.outer) : so);
    const next = (so: Fit, rest: Value = cell?.cdr ?? NIL): Fit => this.fit(items, index + 1, rest, so, outer);
    if (--this.effort < 0) return missing(fit, 'comes closest');
    if (item === undefined) {
      const extra = cell === null ? `. ${show(input, SHORT)}` : showItems(input, SHORT);
      return leave(input === NIL ? fit : missing(fit, `has no place for ${extra}`));
    }
    if (item.kind === 'condition') return next(doubting(fit, 'fits, but for a side-condition'), input);
    if (item.kind === 'segment') {
      let best = next(fit, input);
      for (let last = cell; last !== null && this.effort > 0; last = cellAt(last.cdr)) {
        const longer = next(fit, last.cdr);
        if (byCloseness(longer, best) < 0 && this.effort > 0) best = longer;
      }
      return best;
    }
    const wanted = wantedBy(item);
    if (wanted === undefined) {
      const what = item.kind === 'call' ? `<${item.name.name}>` : `its {${item.kind.toUpperCase()} …}`;
      return leave(doubting(fit, `fails at or after ${what}${cell ? `, on ${showItems(input, SHORT)}` : ''}`));
    }
    if (cell === null) return leave(missing(fit, `wants ${wanted} where ${outer ? 'a list' : 'the input'} ends`));
    const { car } = cell;
    const agreeing = { ...fit, agreed: fit.agreed + 1 };
    const differing = (what: string): Fit => missing(fit, `wants ${what} where the input has ${show(car, SHORT)}`);
    switch (item.kind) {
      case 'literal':
        if (car === item.value) return next(agreeing);
        return next({ ...differing(wanted), agreed: fit.agreed + (nearest(show(car, SHORT), [wanted]) ? 0.5 : 0) });
      case 'list':
        if (car !== NIL && !(car instanceof Pair)) return next(differing(wanted));
        if (item.items.length === 0) return next(car === NIL ? agreeing : differing(wanted));
        return this.fit(item.items, 0, car, fit, { items, index: index + 1, input: cell.cdr, outer });
      case 'variable': {
        const earlier = fit.bound.get(item.name);
        if (earlier === undefined) return next({ ...fit, bound: new Map(fit.bound).set(item.name, car) });
        return next(
          equal(earlier, car) ? agreeing : differing(`:${item.name.name} to be ${show(earlier, SHORT)} again`),
        );
      }
      case 'call': {
        const accepts = ofType[item.name.name as keyof typeof ofType](car) !== undefined;
        return accepts ? next(agreeing, input) : next(differing(wanted), input);
      }
      default:
        return next(doubting(fit, 'fits, but for a computed value'));
    }
  }
}

/** What an item that stands for one item of the input asks of it. */
function wantedBy(item: Item): string | undefined {
  if (item.kind === 'literal') return show(item.value, SHORT);
  if (item.kind === 'list') return item.items.length === 0 ? 'NIL' : 'a list';
  if (item.kind === 'variable') return `an item for :${item.name.name}`;
  if (item.kind === 'value') return 'an item';
  if (item.kind !== 'call' || !Object.hasOwn(ofType, item.name.name)) return undefined;
  return item.name.name === 'IDENTIFIER' ? 'a name' : `a ${item.name.name.toLowerCase()}`;
}
