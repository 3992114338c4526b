// How the library lays out what a saved session describes in portable terms. If a layout changes, this changes with it.

import { Field, Memory } from '../../pdp10/codegen/layout.js';
import type { System } from '../../runtime/system.js';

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
