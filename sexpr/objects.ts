// Arrays and records as the host sees them. They stay in the machine, where they may change and may hold
// themselves, so their parts are fetched one level at a time, when a pattern or the printer asks.

import { Opaque, type Sym, type Value } from './value.js';

export class RecordObject extends Opaque {
  constructor(
    address: number,
    readonly name: Sym,
    readonly fields: readonly Sym[],
    readonly values: () => Value[],
  ) {
    super(address, 'RECORD');
  }
}

export class ArrayObject extends Opaque {
  constructor(
    address: number,
    /** How many indexes each dimension has. */
    readonly counts: readonly number[],
    /** Elements are numbered from 0, row by row. */
    readonly element: (index: number) => Value,
  ) {
    super(address, 'ARRAY');
  }
}

/** Text that stands between values. */
export class Punctuation {
  constructor(readonly text: string) {}
}

/** How an object is written: in full, or briefly when it is met `again` inside itself. The machine's printer does the same. */
export function* written(object: RecordObject | ArrayObject, again: boolean): Generator<Value | Punctuation> {
  if (object instanceof ArrayObject) return yield* again ? [new Punctuation('[…]')] : rows(object, 0, 0);
  yield new Punctuation(`#${object.name.name}(${again ? '…' : ''}`);
  for (const [i, value] of again ? [] : object.values().entries()) {
    yield new Punctuation(`${i > 0 ? ', ' : ''}${object.fields[i].name}: `);
    yield value;
  }
  yield new Punctuation(')');
}

function* rows(array: ArrayObject, dimension: number, row: number): Generator<Value | Punctuation, undefined> {
  const count = array.counts[dimension];
  if (count === undefined) return void (yield array.element(row));
  yield new Punctuation('[');
  for (let i = 0; i < count; i++) {
    if (i > 0) yield new Punctuation(' ');
    yield* rows(array, dimension + 1, row * count + i);
  }
  yield new Punctuation(']');
}
