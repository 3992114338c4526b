// Arrays and records, read from the machine's memory. kernel/arrays.lap and library/data/records.l70 lay them out.

import { Field, Memory } from '../pdp10/codegen/layout.js';
import { ArrayObject, RecordObject } from '../sexpr/objects.js';
import { Float, type Sym, type Value } from '../sexpr/value.js';
import { type Computer, extended } from './computer.js';

/** What is needed of the heap. */
interface Cells {
  bodyOf(value: number): number;
  car(cons: number): number;
  cdr(cons: number): number;
}

type Import = (value: number) => Value;

export function importRecord(record: number, heap: Cells, imported: Import): RecordObject {
  const items = (list: number): Value[] => {
    const found: Value[] = [];
    for (let rest = list; rest < 0; rest = heap.cdr(rest)) found.push(imported(heap.car(rest)));
    return found;
  };
  const body = extended(heap.bodyOf(record));
  const named = heap.cdr(body);
  const fields = items(heap.car(body)) as Sym[];
  return new RecordObject(record, imported(heap.car(named)) as Sym, fields, () => items(heap.cdr(named)));
}

export function importArray(array: number, heap: Cells, computer: Computer, imported: Import): ArrayObject {
  const heading = heap.bodyOf(heap.bodyOf(array)) + Field.ITEMS;
  const word = (offset: number): number => computer.get(heading + offset);
  const bound = (offset: number): bigint => BigInt(imported(word(offset)) as number | bigint);
  const rank = Math.abs(Number(bound(1)));
  const counts = Array.from({ length: rank }, (_, i) => Number(bound(3 + 2 * i) + 1n - bound(2 + 2 * i)));
  return new ArrayObject(array, counts, (index) => {
    const offset = 2 + 2 * rank + index;
    if (word(0) === 0) return imported(word(offset));
    return word(0) === Memory.ZERO + 1 ? word(offset) : Float.of(computer.cpu.read(heading + offset));
  });
}
