// How the library lays out what a saved session describes in portable terms. If a layout changes, this changes with it.

import { Field, Memory } from '../../pdp10/codegen/layout.js';
import { extended } from '../../runtime/computer.js';
import type { System } from '../../runtime/system.js';
import { listOf } from '../../sexpr/list.js';
import { Float, NIL, Pair, sym, type Value } from '../../sexpr/value.js';
import type { ArrayKind } from './format.js';

/** The cells of all the interned symbols. */
export function internedSymbols({ computer: { cpu, kernel }, heap }: System): number[] {
  const cells: number[] = [];
  for (let bucket = 0; bucket < kernel._BUCKETS; bucket++)
    for (
      let cell = cpu.right(kernel._OBLIST + bucket);
      cell !== 0;
      cell = cpu.right(heap.bodyOf(cell) + Field.FUNCTION)
    )
      cells.push(cell === Memory.NIL_CELL ? 0 : cell);
  return cells;
}

/** Oldest first. */
export function propertiesOf({ computer, heap }: System, symbol: number): [indicator: number, value: number][] {
  const properties: [number, number][] = [];
  for (let rest = computer.get(heap.bodyOf(symbol) + Field.PROPERTIES); rest < 0; rest = heap.cdr(rest)) {
    const pair = heap.car(rest);
    if (heap.car(pair) !== Memory.UNSET) properties.push([heap.cdr(pair), heap.car(pair)]);
  }
  return properties.reverse();
}

/** PUTPROP would do more: some indicators make it define a function. */
export function addProperty(
  { computer, heap }: System,
  symbol: number,
  indicator: () => number,
  value: () => number,
): void {
  const address = heap.bodyOf(symbol) + Field.PROPERTIES;
  computer.push(indicator());
  const pair = heap.cons(value(), computer.get(computer.stackTop));
  computer.pop();
  computer.set(address, heap.cons(pair, computer.get(address)));
}

/** The items of a list in the machine. */
export function listed({ heap }: System, list: number): number[] {
  const items: number[] = [];
  for (let rest = list; rest < 0; rest = heap.cdr(rest)) items.push(heap.car(rest));
  return items;
}

const ARRAY_KINDS: readonly ArrayKind[] = ['ANY', 'INTEGER', 'REAL'];

/** An array's parts. kernel/arrays.lap describes its block. */
export class ArrayView {
  readonly kind: ArrayKind;
  readonly bounds: [low: Value, high: Value][];
  readonly length: number;
  private readonly first: number;

  constructor(
    private readonly system: System,
    readonly value: number,
  ) {
    const { computer, heap } = system;
    const heading = heap.bodyOf(heap.bodyOf(value)) + Field.ITEMS;
    const word = (offset: number): Value => heap.import(computer.get(heading + offset));
    const rank = Math.abs(word(1) as number);
    this.kind = ARRAY_KINDS[word(0) === NIL ? 0 : (word(0) as number)];
    this.bounds = Array.from({ length: rank }, (_, i) => [word(2 + 2 * i), word(3 + 2 * i)]);
    const size = ([low, high]: Value[]): number => Number(BigInt(high as number) - BigInt(low as number)) + 1;
    this.length = this.bounds.reduce((product, bound) => product * size(bound), 1);
    this.first = heading + 2 + 2 * rank;
  }

  static make(system: System, kind: ArrayKind, bounds: readonly (readonly Value[])[]): ArrayView {
    const { computer, heap, runner } = system;
    const pairs = listOf(bounds.map(([low, high]) => new Pair(low, high)));
    for (const argument of [kind === 'ANY' ? NIL : sym(kind), 1, pairs]) computer.push(heap.export(argument));
    return new ArrayView(system, runner.call(system.entryOf('_NEW_ARRAY', 3), 3));
  }

  /** A value of the machine; in an INTEGER array, the integer itself. */
  word(index: number): number {
    return this.system.computer.get(this.first + index);
  }

  float(index: number): Float {
    return Float.of(this.system.computer.cpu.read(this.first + index));
  }

  set(index: number, word: number): void {
    if (index >= this.length) throw new RangeError('an array has more elements than its bounds allow');
    this.system.computer.set(this.first + index, word);
  }
}

/** A record's body is (fields name value …). */
export function readRecord(system: System, record: number): { name: number; fields: number[]; values: number[] } {
  const [fields, name, ...values] = listed(system, extended(system.heap.bodyOf(record)));
  return { name, fields: listed(system, fields), values };
}
