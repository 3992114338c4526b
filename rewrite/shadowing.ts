// Finds the rules of one declaration that are probably mistakes, because an earlier rule gets their inputs.

import { show } from '../sexpr/print.js';
import type { Sym } from '../sexpr/value.js';
import { APPEARANCE, SPECIFICITY } from './analysis.js';
import { allItems, type Item, type Rule } from './rule.js';

export interface Shadowed {
  readonly rule: Rule;
  readonly by: Rule;
  readonly reason: string;
  /** One DEC with several RECs is how a table of assertions is written, for stream calls to go through. */
  readonly maybeMeant: boolean;
}

const DUPLICATE = 'this rule duplicates an earlier one';
const PREEMPTED = 'this rule can never be reached: an earlier, preemptive rule takes all its inputs';
const ONLY_ON_FAILURE = 'an ordinary call can never reach this rule, since an earlier one takes all its inputs';

/** Each rule is compared with at most this many more general ones, so that a huge table is checked in linear time. */
const MOST_COMPARED = 50;

export function shadowedRules(rules: readonly Rule[], order: Sym): Shadowed[] {
  const found: Shadowed[] = [];
  const byDec = new Map<string, Rule>();
  const byText = new Map<string, Rule>();
  const general: Rule[] = [];
  for (const rule of rules) {
    const names = new Map<Sym, number>();
    const dec = spell(rule.dec, names);
    const text = `${dec} → ${spell(rule.rec, names)}`;
    const ordered = order === APPEARANCE || order === SPECIFICITY;
    const [twin, alike] = [byText.get(text), ordered ? byDec.get(dec) : undefined];
    const wider =
      order === APPEARANCE ? general.find((earlier) => covers(earlier.dec, rule.dec, new Map())) : undefined;
    const by = alike ?? wider;
    if (twin !== undefined) found.push({ rule, by: twin, reason: DUPLICATE, maybeMeant: false });
    else if (by?.preemptive) found.push({ rule, by, reason: PREEMPTED, maybeMeant: false });
    else if (by !== undefined) found.push({ rule, by, reason: ONLY_ON_FAILURE, maybeMeant: by === alike });
    byText.set(text, twin ?? rule);
    if (!isPlain(rule.dec)) continue;
    if (alike === undefined) byDec.set(dec, rule);
    if (names.size > 0 && general.length < MOST_COMPARED) general.push(rule);
  }
  return found;
}

function isPlain(items: readonly Item[]): boolean {
  return allItems(items).every(({ kind }) => ['literal', 'variable', 'segment', 'list'].includes(kind));
}

/** The items as text, with the variables numbered in order of appearance. */
function spell(items: readonly Item[], names: Map<Sym, number>): string {
  const number = (name: Sym): number => names.get(name) ?? (names.set(name, names.size).get(name) as number);
  const word = (item: Item): string => {
    if (item.kind === 'literal') return JSON.stringify(show(item.value));
    if (item.kind === 'variable' || item.kind === 'segment') return `${item.kind}${number(item.name)}`;
    if ('expression' in item)
      return `${item.kind}[${show(item.expression.form)} ${item.expression.variables.map(number)}]`;
    if ('branches' in item) return `${item.kind}(${item.branches.map((branch) => spell(branch, names)).join('|')})`;
    if ('args' in item)
      return `${item.kind} ${item.name.name} ${'inverse' in item && item.inverse}(${spell(item.args, names)})`;
    if (item.kind === 'marked') return `marked ${item.table.name} ${number(item.name)}`;
    const counts = item.kind === 'rep' ? `${item.least} ${item.most} ${spell(item.separator, names)}` : '';
    return `${'record' in item ? 'record' : item.kind}${counts}(${spell((item as { items: readonly Item[] }).items, names)})`;
  };
  return items.map(word).join(' ');
}

/** Whether the plain pattern `wide` matches all that `narrow` does. Only a segment at the end of a list is understood. */
function covers(wide: readonly Item[], narrow: readonly Item[], bound: Map<Sym, Item>): boolean {
  const items = narrow.filter(({ kind }) => kind !== 'condition');
  for (const [i, item] of wide.entries()) {
    const other = items[i];
    if (item.kind === 'segment') return i === wide.length - 1 && isOnly(item.name, bound, item);
    if (other === undefined || !['literal', 'variable', 'list'].includes(other.kind)) return false;
    if (item.kind === 'literal' && !(other.kind === 'literal' && other.value === item.value)) return false;
    if (
      item.kind === 'list' &&
      !(other.kind === 'list' && other.record === item.record && covers(item.items, other.items, bound))
    )
      return false;
    if (item.kind === 'variable' && !isOnly(item.name, bound, other)) return false;
  }
  return items.length === wide.length;
}

/** Notes what a variable stands against; false if it already stands against something that may differ. */
function isOnly(name: Sym, bound: Map<Sym, Item>, item: Item): boolean {
  const first = bound.get(name);
  bound.set(name, first ?? item);
  if (first === undefined) return true;
  return (
    (first.kind === 'literal' && item.kind === 'literal' && first.value === item.value) ||
    (first.kind === 'variable' && item.kind === 'variable' && first.name === item.name)
  );
}
