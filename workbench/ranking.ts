// Why one match of a table comes before another, in words. It follows rewrite/order.ts step by step.

import { type Analysis, APPEARANCE, SPECIFICITY } from '../rewrite/analysis.js';
import { type Place, placesOf, Rank, testsIn } from '../rewrite/order.js';
import { allItems, type Rule } from '../rewrite/rule.js';
import type { Table } from '../rewrite/table.js';
import { itemsOf } from '../sexpr/list.js';
import { show } from '../sexpr/print.js';
import { NIL, type Sym, type Value } from '../sexpr/value.js';
import { variableText } from './notation.js';

/** A rule whose DEC has matched. */
export interface Candidate {
  readonly rule: Rule;
  readonly bindings: ReadonlyMap<Sym, Value>;
}

export function reasonFor(first: Candidate, second: Candidate, table: Table, analysis: Analysis): string {
  if (table.order === APPEARANCE) return 'it is written first, and the table is BY APPEARANCE';
  if (table.order !== SPECIFICITY) return `the table is ordered BY ${table.order.name}, which leaves it ahead`;
  const reason = bySpecificity(first, second, analysis);
  const isOverruled = reason === undefined && analysis.registry.builtIn.get(SPECIFICITY)?.extended;
  return reason ?? (isOverruled ? 'a rule added to SPECIFICITY puts it first' : 'it is tried first');
}

/** Undefined if specificity would have put them the other way round. */
function bySpecificity(first: Candidate, second: Candidate, analysis: Analysis): string | undefined {
  const [ours, theirs] = [expansion(first, analysis), expansion(second, analysis)];
  const index = ours.findIndex((place, i) => i < theirs.length && place.rank !== theirs[i].rank);
  if (index >= 0) {
    const [a, b] = [ours[index], theirs[index]];
    return a.rank < b.rank ? `${describe(a)} is more specific than ${describe(b)}` : undefined;
  }
  const hasSegment = ({ dec }: Rule): boolean => allItems(dec).some(({ kind }) => kind === 'segment');
  const moreTests = testsIn(first.rule) - testsIn(second.rule);
  const overrides = second.rule.maker.builtIn && !first.rule.maker.builtIn;
  const ties: [number, string][] = [
    [overrides ? Math.max(moreTests, 0) : moreTests, 'it has more side-conditions and replacements'],
    [Number(hasSegment(second.rule)) - Number(hasSegment(first.rule)), 'it has no segment'],
    [first.rule.declaration - second.rule.declaration, 'it was declared later'],
    [1, 'it is written first'],
  ];
  const [lead, reason] = ties.find(([difference]) => difference !== 0) as [number, string];
  return lead > 0 ? `they are equally specific, and ${reason}` : undefined;
}

/** The rule's places, with each segment repeated for as many items as it took. */
function expansion({ rule, bindings }: Candidate, analysis: Analysis): Place[] {
  return placesOf(rule, analysis.rankOf).flatMap((place) =>
    place.segment === undefined ? [place] : itemsOf(bindings.get(place.segment) ?? NIL).map(() => place),
  );
}

function describe({ item, rank }: Place): string {
  const bound = rank === Rank.bound ? 'repeated ' : '';
  switch (item?.kind) {
    case undefined:
      return 'the end of the pattern';
    case 'literal':
      return `the literal ${show(item.value)}`;
    case 'list':
      return 'a list';
    case 'variable':
      return `the ${bound}variable :${item.name.name}`;
    case 'segment': {
      const name = variableText(item.name);
      return `an item of the ${bound}segment ${name === '...' ? name : `::${name}`}`;
    }
    case 'call':
      return `the replacement <${item.name.name}>`;
    case 'value':
      return 'a computed item';
    default:
      return `{${item?.kind.toUpperCase()} …}`;
  }
}
