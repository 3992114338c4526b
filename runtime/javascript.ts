// LISP values as JavaScript values, for callers of the library.

import { floatFromNumber, floatToText } from '../sexpr/float.js';
import { itemsOf, listOf } from '../sexpr/list.js';
import { Float, integer, Later, Marked, NIL, Opaque, Pair, Stream, Sym, sym, T, type Value } from '../sexpr/value.js';

/**
 * A symbol is `Symbol.for('NAME')`, but T is `true` and NIL is `[]`; `false` and `null` also go in as NIL.
 * An integer beyond 2^53 is a bigint. What lives only in the machine comes out as `{ opaque: 'FUNCTION' }` and cannot go back in.
 */
export type Datum =
  | number
  | bigint
  | string
  | symbol
  | boolean
  | null
  | readonly Datum[]
  | { readonly items: readonly Datum[]; readonly tail: Datum }
  | { readonly stream: readonly Datum[] }
  | { readonly opaque: string };

export function fromDatum(datum: Datum): Value {
  if (datum === null || typeof datum === 'boolean') return datum ? T : NIL;
  if (typeof datum === 'string') return datum;
  if (typeof datum === 'symbol') return sym(datum.description ?? '');
  if (typeof datum === 'bigint' || Number.isInteger(datum)) return integer(BigInt(datum as number | bigint));
  const float = typeof datum === 'number' ? floatFromNumber(datum) : undefined;
  if (float !== undefined) return float;
  if (Array.isArray(datum)) return listOf(datum.map(fromDatum));
  if (typeof datum === 'object' && 'tail' in datum) return listOf(datum.items.map(fromDatum), fromDatum(datum.tail));
  if (typeof datum === 'object' && 'stream' in datum) {
    return datum.stream.length === 1 ? fromDatum(datum.stream[0]) : new Stream(listOf(datum.stream.map(fromDatum)));
  }
  throw new TypeError(
    `${typeof datum === 'object' ? JSON.stringify(datum) : String(datum)} cannot be made a LISP value`,
  );
}

/** Fills in lists from a queue, so that nesting is limited only by memory. A shared list is one shared array. */
export function toDatum(value: Value): Datum {
  const unfilled: [Datum[], Value][] = [];
  const made = new Map<Value, Datum[]>();
  const later = (items: Value): Datum[] => {
    const shared = made.get(items);
    if (shared !== undefined) return shared;
    const array: Datum[] = [];
    made.set(items, array);
    unfilled.push([array, items]);
    return array;
  };
  const shell = (part: Value): Datum => {
    if (part instanceof Sym) return part === NIL ? [] : part === T ? true : Symbol.for(part.name);
    if (part instanceof Float) return Number(floatToText(part));
    if (part instanceof Opaque) return { opaque: part.kind };
    if (part instanceof Stream) return { stream: later(part.items) };
    if (part instanceof Marked || part instanceof Later)
      return shell(part instanceof Marked ? part.value : part.force());
    if (!(part instanceof Pair)) return part;
    let tail: Value = part;
    while (tail instanceof Pair) tail = tail.cdr;
    return tail === NIL ? later(part) : { items: later(part), tail: shell(tail) };
  };
  const datum = shell(value);
  for (const [array, items] of unfilled) for (const item of itemsOf(items)) array.push(shell(item));
  return datum;
}
