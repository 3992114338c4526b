// Calls of tables that nest more deeply than the host's stack allows. Shallow calls never come here. The
// first deep call becomes a base, and whatever goes too far below it is done from the base instead:
//
// - A committed call that only adds to the base's output leaves a gap there, and is put off until the stack
//   has unwound. So are the calls after it, which keeps them in order.
// - A search for a prefix is abandoned. The base finishes the search that was half way down, and then starts
//   again; what had been matched is remembered, so it is soon back at that point, and has the answer ready.

import { Builder, equal } from '../sexpr/list.js';
import { Pair, type Value } from '../sexpr/value.js';
import { spend } from '../sexpr/work.js';
import { Match } from './match.js';
import type { View } from './table.js';

/** A browser gives a worker less than half the stack that Node has. */
const STRIDE: number = 'WorkerGlobalScope' in globalThis ? 25 : 75;
/** Calls above this depth are plain calls. With two strides more they take about a third of Node's default stack. */
export const SHALLOW: number = 2 * STRIDE;

/** What this needs of the engine. */
export interface Caller {
  depth: number;
  setting: number;
  readonly registry: { readonly epoch: number };
}

interface Gap {
  /** The cell that the output goes after. */
  readonly after: Pair;
  readonly depth: number;
  readonly fill: (out: Builder) => void;
}

interface Filling {
  readonly out: Builder;
  readonly depth: number;
  readonly gaps: Gap[];
}

interface Search {
  readonly view: View;
  readonly input: Value;
  readonly depth: number;
  readonly setting: number;
  readonly run: () => Match | null;
  /** The searches below it that have been finished from the base. */
  readonly finished: Search[];
  result: Match | null;
}

interface Searching {
  readonly search: Search;
  /** A search cannot be moved out of a block's rules, nor out of a match that is being resumed. */
  readonly epoch: number;
  readonly resumed: number;
  halfWay?: Search;
}

class Abandoned {
  constructor(readonly halfWay: Search) {}
}

export class DeepCalls {
  private filling: Filling | undefined;
  private searching: Searching | undefined;

  constructor(private readonly engine: Caller) {}

  /** Runs something that must be complete when it returns, and must not be started again. */
  apart<T>(body: () => T): T {
    const { filling, searching } = this;
    this.filling = this.searching = undefined;
    try {
      return body();
    } finally {
      this.filling = filling;
      this.searching = searching;
    }
  }

  /** `fill` makes a committed call. */
  call(out: Builder, fill: (out: Builder) => void): void {
    const { engine, filling } = this;
    if (filling?.out !== out) this.fillFromHere(out, fill);
    else if (filling.gaps.length === 0 && engine.depth < filling.depth + STRIDE) fill(out);
    else filling.gaps.push({ after: out.add(0, 0).last as Pair, depth: engine.depth, fill });
  }

  /** `run` finds the first match of `view` at the front of `input`. */
  prefix(view: View, input: Value, run: () => Match | null): Match | null {
    const { searching: base } = this;
    const { depth, setting, registry } = this.engine;
    const search: Search = { view, input, depth, setting, run, finished: [], result: null };
    if (base?.epoch !== registry.epoch || base.resumed !== Match.resumed) return this.searchFromHere(search);
    if (base.halfWay !== undefined && depth > base.halfWay.depth + STRIDE) throw new Abandoned(base.halfWay);
    if (base.halfWay !== undefined || depth < base.search.depth + STRIDE) return run();
    const known = base.search.finished.find((other) => isSame(other, search));
    if (known !== undefined) return known.result;
    base.halfWay = search;
    try {
      return run();
    } finally {
      base.halfWay = undefined;
    }
  }

  private fillFromHere(out: Builder, fill: Gap['fill']): void {
    const { engine, filling: outer } = this;
    const { depth } = engine;
    const head = new Pair(0, 0);
    const markers = new Set<Pair>();
    const pending: Gap[] = [{ after: head, depth, fill }];
    try {
      for (let gap = pending.pop(); gap !== undefined; gap = pending.pop()) {
        const filling: Filling = { out: new Builder(), depth: gap.depth, gaps: [] };
        this.filling = filling;
        engine.depth = gap.depth;
        gap.fill(filling.out);
        gap.after.cdr = filling.out.finish(gap.after.cdr);
        markers.add(gap.after);
        for (const inner of filling.gaps.reverse()) pending.push(inner);
      }
    } finally {
      this.filling = outer;
      engine.depth = depth;
    }
    for (let cell = head.cdr; cell instanceof Pair; cell = cell.cdr) if (!markers.has(cell)) out.add(cell.car, cell.at);
  }

  private searchFromHere(first: Search): Match | null {
    const { engine, searching: outer } = this;
    const pending = [first];
    try {
      for (let search = pending.at(-1); search !== undefined; search = pending.at(-1)) {
        this.searching = { search, epoch: engine.registry.epoch, resumed: Match.resumed };
        engine.depth = search.depth;
        engine.setting = search.setting;
        try {
          search.result = search.run();
          pending.pop();
          pending.at(-1)?.finished.push(search);
        } catch (thrown) {
          if (!(thrown instanceof Abandoned)) throw thrown;
          pending.push(thrown.halfWay);
        }
      }
    } finally {
      this.searching = outer;
      engine.depth = first.depth;
    }
    return first.result;
  }
}

/** The arguments in front of an input are built anew each time that a search starts; the rest is the same cells. */
function isSame(a: Search, b: Search): boolean {
  spend(1);
  return a.view === b.view && a.depth === b.depth && a.setting === b.setting && startAlike(a.input, b.input);
}

function startAlike(first: Value, second: Value): boolean {
  let [a, b] = [first, second];
  for (; a !== b && a instanceof Pair && b instanceof Pair; [a, b] = [a.cdr, b.cdr]) {
    if (a.at !== b.at || !equal(a.car, b.car)) return false;
  }
  return a === b;
}
