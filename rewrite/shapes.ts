// Comparing DECs by their shapes, without their ranks.

import { equal } from '../sexpr/list.js';
import { show } from '../sexpr/print.js';
import { type Item, partsOf, type Rule } from './rule.js';

/** Whether literals at one place show that no input matches both. */
export function areDisjoint(a: readonly Item[], b: readonly Item[]): boolean {
  const isPlain = (item?: Item): boolean =>
    item?.kind === 'literal' || item?.kind === 'list' || item?.kind === 'variable';
  for (let i = 0; isPlain(a[i]) && isPlain(b[i]); i++) {
    const [x, y] = [a[i], b[i]];
    if (x.kind === 'variable' || y.kind === 'variable') continue;
    if (x.kind === 'list' && y.kind === 'list' ? areDisjoint(x.items, y.items) : !isSameLiteral(x, y)) return true;
  }
  return false;
}

function isSameLiteral(x: Item, y: Item): boolean {
  return x.kind === 'literal' && y.kind === 'literal' && equal(x.value, y.value);
}

/** A DEC without its side-conditions and the names of its variables. */
function shapeOf(items: readonly Item[]): string {
  const shape = (item: Item): string =>
    item.kind === 'literal'
      ? show(item.value)
      : `${item.kind === 'call' ? item.name.name : ''}:${item.kind}(${shapeOf(partsOf(item))})`;
  return items
    .filter(({ kind }) => kind !== 'condition')
    .map(shape)
    .join(' ');
}

/**
 * For rules of equal ranks, in order. The compiler's side-conditions are its own affair, so a program's rule goes
 * before a built-in one of the same shape, and takes along the program's rules that are ahead of it.
 */
export function withOverrides<T extends { readonly rule: Rule }>(ordered: readonly T[]): readonly T[] {
  const isOwn = ({ rule }: T): boolean => !rule.maker.builtIn;
  if (ordered.every(isOwn) || !ordered.some(isOwn)) return ordered;
  const result = new Set<T>();
  for (const each of ordered) {
    const shape = shapeOf(each.rule.dec);
    const last = isOwn(each) ? -1 : ordered.findLastIndex((other) => isOwn(other) && shapeOf(other.rule.dec) === shape);
    for (const own of ordered.slice(0, last + 1).filter(isOwn)) result.add(own);
    result.add(each);
  }
  return [...result];
}
