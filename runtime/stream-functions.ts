// A function that reads SOURCE and writes SINK, called by a table that runs on the host. The function runs on the
// machine and asks for its input an item at a time, so a source file is scanned no further than it reads.

import { FAILURE, Match } from '../rewrite/match.js';
import type { Primitive } from '../rewrite/table.js';
import { cellAt, list } from '../sexpr/list.js';
import { NIL, Pair, type Position, sym, type Value } from '../sexpr/value.js';
import type { System } from './system.js';

export function addStreamFunctions({ registry, monitor, heap, names }: System): void {
  /** For the innermost call: its input from each item on, as far as it has been asked for. */
  let positions: Value[] = [];

  monitor.requests.set('NEXT_ITEM', () => {
    const cell = cellAt(positions.at(-1) ?? NIL);
    if (cell !== null) positions.push(cell.cdr);
    return heap.export(cell === null ? NIL : list(cell.car));
  });

  /** `input` starts with the function's body, as `_READING` has it on the machine. */
  const replace: Primitive['replace'] = (input: Value, at: Position) => {
    const outer = positions;
    const { car: body, cdr: items } = input as Pair;
    const own = [items];
    positions = own;
    try {
      const { car: output, cdr: taken } = names.program.apply(sym('_READING_FOR_HOST'), [body], at) as Pair;
      const rest = own[taken as number];
      return new Match(new Pair(output, rest, at), rest, null);
    } catch (error) {
      if (error === FAILURE) return null;
      throw error;
    } finally {
      positions = outer;
    }
  };
  registry.primitives.set(sym('_READING'), { replace, open: true });
}
