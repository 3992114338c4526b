// Building, walking and comparing lists.

import { Fault } from './fault.js';
import {
  Later,
  type Maker,
  Marked,
  NIL,
  Opaque,
  Pair,
  type Position,
  QUOTE,
  Stream,
  Sym,
  sym,
  type Value,
} from './value.js';
import { LIGHT_STEP, spend } from './work.js';

export function listOf(items: readonly Value[], tail: Value = NIL, at: Position = 0): Value {
  let result = tail;
  for (let i = items.length - 1; i >= 0; i--) result = new Pair(items[i], result, at);
  return result;
}

export function list(...items: Value[]): Value {
  return listOf(items);
}

/** The list `(HEAD item …)`. */
export function form(head: string, ...items: Value[]): Pair {
  return new Pair(sym(head), listOf(items));
}

/** The same for any number of items: spreading a long array would overflow the host's stack. */
export function formOf(head: string, items: readonly Value[]): Pair {
  return new Pair(sym(head), listOf(items));
}

export function quoted(value: Value): Value {
  return list(QUOTE, value);
}

/** The first cell of a list whose tail may not have been computed yet. */
export function cellAt(position: Value): Pair | null {
  if (position instanceof Pair) return position;
  return position !== NIL && position instanceof Later ? cellAt(position.force()) : null;
}

export function itemsOf(items: Value): Value[] {
  const result: Value[] = [];
  for (let cell = cellAt(items); cell !== null; cell = cellAt(cell.cdr)) result.push(cell.car);
  return result;
}

/** The item at `index`, counting from 0; NIL past the end. */
export function nth(items: Value, index: number): Value {
  let rest = items;
  for (let i = 0; i < index && rest instanceof Pair; i++) rest = rest.cdr;
  return rest instanceof Pair ? rest.car : NIL;
}

/** The name that a form starts with, or '' if it starts with none. */
export function headOf(value: Value): string {
  return value instanceof Pair && value.car instanceof Sym && value.car.interned ? value.car.name : '';
}

/** Gives a new form the place and maker of the one that it stands for. */
export function inPlaceOf(original: Pair, replacement: Pair): Pair {
  replacement.at = original.at;
  replacement.by = original.by;
  return replacement;
}

export function equal(first: Value, second: Value): boolean {
  if (first === second) return true;
  if (!(first instanceof Pair)) return isSameObject(first, second);
  const pending: Value[] = [first, second];
  while (pending.length > 0) {
    const b = pending.pop();
    const a = pending.pop();
    if (a === b || isSameObject(a, b)) continue;
    if (!(a instanceof Pair && b instanceof Pair)) return false;
    spend(LIGHT_STEP);
    pending.push(a.cdr, b.cdr, a.car, b.car);
  }
  return true;
}

/** An object of the machine is a new `Opaque` each time that it comes to the host. */
function isSameObject(a: Value | undefined, b: Value | undefined): boolean {
  return a instanceof Opaque && b instanceof Opaque && a.address === b.address;
}

/** Every symbol that occurs in `value`. */
export function symbolsIn(value: Value): Set<Sym> {
  const found = new Set<Sym>();
  const pending: Value[] = [value];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    spend(LIGHT_STEP);
    if (next instanceof Sym) found.add(next);
    else if (next instanceof Pair) pending.push(next.cdr, next.car);
    else if (next instanceof Marked) pending.push(next.value);
  }
  return found;
}

/** The lists in a value, itself included, outermost first. What is inside an `isClosed` list is left out. */
export function listsIn(value: Value, isClosed: (part: Pair) => boolean): Pair[] {
  const lists = value instanceof Pair ? [value] : [];
  for (const part of lists) {
    if (isClosed(part)) continue;
    for (let cell = cellAt(part); cell !== null; cell = cellAt(cell.cdr))
      if (cell.car instanceof Pair) lists.push(cell.car);
  }
  return lists;
}

/** Builds a list from the front. */
export class Builder {
  first: Pair | null = null;
  last: Pair | null = null;

  add(item: Value, at: Position): this {
    const cell = new Pair(item, NIL, at);
    if (this.last === null) this.first = cell;
    else this.last.cdr = cell;
    this.last = cell;
    return this;
  }

  /** Adds the first `count` items of a list, or all of them. */
  addAll(items: Value, count: number = Number.POSITIVE_INFINITY): this {
    let rest = items;
    let added = 0;
    for (; added < count; added++) {
      const cell = cellAt(rest);
      if (cell === null) break;
      this.add(cell.car, cell.at);
      rest = cell.cdr;
    }
    if (added < count && rest !== NIL && !(rest instanceof Later))
      throw new Fault('a segment must be a list, but this one ends with a dot');
    spend(added * LIGHT_STEP);
    return this;
  }

  /** Adds a value, or each item of it if it is a stream. */
  splice(value: Value, at: Position): this {
    return value instanceof Stream ? this.addAll(value.items) : this.add(value, at);
  }

  finish(tail: Value = NIL, by: Maker | null = null): Value {
    if (this.first === null || this.last === null) return tail;
    this.last.cdr = tail;
    this.first.by = by;
    return this.first;
  }
}
