// S-expressions as JSON, for what the build precompiles. Positions are left behind.

import { listOf } from './list.js';
import { Float, NIL, Pair, Sym, sym, type Value } from './value.js';

/** A string is a symbol and an array is a list; the other kinds are tagged. */
export type Json =
  | string
  | number
  | Json[]
  | { string: string }
  | { integer: string }
  | { float: number }
  | { items: Json[]; tail: Json };

export function toJson(value: Value): Json {
  if (value instanceof Sym) return value.name;
  if (typeof value === 'number') return value;
  if (typeof value === 'string') return { string: value };
  if (typeof value === 'bigint') return { integer: String(value) };
  if (value instanceof Float) return { float: value.word };
  if (!(value instanceof Pair)) throw new TypeError('only source text can be precompiled');
  const items: Json[] = [];
  let rest: Value = value;
  for (; rest instanceof Pair; rest = rest.cdr) items.push(toJson(rest.car));
  return rest === NIL ? items : { items, tail: toJson(rest) };
}

export function fromJson(json: Json): Value {
  if (typeof json === 'string') return sym(json);
  if (typeof json === 'number') return json;
  if (Array.isArray(json)) return listOf(json.map(fromJson));
  if ('string' in json) return json.string;
  if ('integer' in json) return BigInt(json.integer);
  if ('float' in json) return Float.of(json.float);
  return listOf(json.items.map(fromJson), fromJson(json.tail));
}
