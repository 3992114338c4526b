// LISP values as JavaScript values, for callers of the library.

import { floatFromNumber, floatToText } from '../sexpr/float.js';
import { itemsOf } from '../sexpr/list.js';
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

/** No list that fits in the machine is longer or deeper, and an array that holds itself would be. */
const MOST_CELLS = 2 ** 17;

/** Like `toDatum`, it fills in lists from a queue. */
export function fromDatum(datum: Datum): Value {
  const unfilled: [Pair, Datum][] = [];
  const later = (items: readonly Datum[], tail: Value = NIL): Value =>
    items.reduceRight((rest: Value, item) => {
      const cell = new Pair(NIL, rest);
      if (unfilled.push([cell, item]) > MOST_CELLS)
        throw new TypeError('an array is circular, or too large for the machine');
      return cell;
    }, tail);
  const shell = (part: Datum): Value => {
    if (Array.isArray(part)) return later(part);
    if (part === null || typeof part !== 'object') return atomFrom(part);
    if ('tail' in part) return later(part.items, shell(part.tail));
    if ('stream' in part) return part.stream.length === 1 ? shell(part.stream[0]) : new Stream(later(part.stream));
    throw new TypeError(`${JSON.stringify(part)} cannot be made a LISP value`);
  };
  const value = shell(datum);
  for (const [cell, item] of unfilled) cell.car = shell(item);
  return value;
}

function atomFrom(datum: Exclude<Datum, object>): Value {
  if (datum === null || typeof datum === 'boolean') return datum ? T : NIL;
  if (typeof datum === 'string') return datum;
  if (typeof datum === 'symbol') return sym(datum.description ?? '');
  if (typeof datum === 'bigint' || Number.isInteger(datum)) return integer(BigInt(datum));
  const float = typeof datum === 'number' ? floatFromNumber(datum) : undefined;
  if (float === undefined) throw new TypeError(`${String(datum)} cannot be made a LISP value`);
  return float;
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
