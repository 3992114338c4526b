// Applying a table along a stream: once through, as a translator, or again and again, as an optimiser.

import { Fault } from '../sexpr/fault.js';
import { BRIEF, show } from '../sexpr/print.js';
import { type Maker, Pair, type Value } from '../sexpr/value.js';
import { type Engine, type Link, placeOf } from './engine.js';

/** After a rewrite, this many items before it are looked at again: a rule may now match across the change. */
const BACK_UP = 3;
/** Rewrites allowed for each item of the input, and over and above. Real optimisers need about one. */
const FUEL_PER_ITEM = 20;
const SPARE_FUEL = 200;

/** Sees each item that comes to the front, with the one before it; false keeps rules from starting there. */
export type MayStart = (item: Value, previous: Value | undefined) => boolean;

/** Rewrites runs of items until no rule applies anywhere. The program's rules that did are added to `applied`. */
export function improve(engine: Engine, table: Link, input: Value, mayStart?: MayStart, applied?: Set<Maker>): Value {
  const done: Pair[] = [];
  let fuel = SPARE_FUEL;
  for (let cell = input; cell instanceof Pair; cell = cell.cdr) fuel += FUEL_PER_ITEM;
  let culprit: Maker | null = null;
  let rest = input;
  while (rest instanceof Pair) {
    const allowed = mayStart === undefined || mayStart(rest.car, done[done.length - 1]?.car);
    const match = allowed ? engine.first(table, rest, 0) : null;
    if (match === null) {
      done.push(rest);
      rest = rest.cdr;
      continue;
    }
    if (match.by?.builtIn === false) culprit = match.by;
    if (culprit !== null) applied?.add(culprit);
    if (--fuel < 0) {
      const message = `the rules of ${table.name.name} rewrite ${show(rest.car, BRIEF)} without end`;
      throw new Fault(message, placeOf(rest, 0)).madeBy(culprit);
    }
    rest = match.list;
    for (let i = 0; i < BACK_UP && done.length > 0; i++) rest = relinked(done.pop() as Pair, rest);
  }
  return done.reduceRight((tail: Value, cell) => relinked(cell, tail), rest);
}

function relinked(cell: Pair, tail: Value): Pair {
  cell.cdr = tail;
  return cell;
}
