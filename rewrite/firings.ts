// What a program's rules have written for the compiler's tables, kept so that a mistake can be laid at the right rule.

import type { Builder } from '../sexpr/list.js';
import { type Maker, Pair, type Position, type Value } from '../sexpr/value.js';

export class Firing {
  private readonly before: Pair | null;
  private last: Pair | null = null;

  /** Made as the REC starts. The firings from number `since` up to this one came about inside it. */
  constructor(
    readonly maker: Maker,
    readonly at: Position,
    readonly since: number,
    private readonly out: Builder,
  ) {
    this.before = out.last;
  }

  finish(): this {
    this.last = this.out.last;
    return this;
  }

  output(): Value[] {
    return this.cells().map(({ car }) => car);
  }

  cells(): Pair[] {
    const cells: Pair[] = [];
    for (let cell = this.before; cell !== this.last; ) {
      const next = cell === null ? this.out.first : cell.cdr;
      if (!(next instanceof Pair)) break;
      cell = next;
      cells.push(cell);
    }
    return cells;
  }
}
