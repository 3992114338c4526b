// Builds saved objects in the machine's memory, with their sharing and their cycles. An object is made empty and
// put into its parent before it is filled, so the collector can always reach all that has been made.

import { extended } from '../../runtime/computer.js';
import type { System } from '../../runtime/system.js';
import { Fault } from '../../sexpr/fault.js';
import { listOf } from '../../sexpr/list.js';
import { NIL, sym, type Value } from '../../sexpr/value.js';
import type { SavedObject, Term } from './format.js';

export interface Meanings {
  value(term: Term): Value;
  /** The function itself, if it has been compiled and captures nothing. */
  plainCode(lambda: number): number | undefined;
  /** Gives a closure its code. */
  complete(closure: number, lambda: number): void;
}

export class Graph {
  private readonly made: Map<number, number> = new Map();
  private readonly unfilled: (() => void)[] = [];
  private readonly closures: (() => void)[] = [];

  constructor(
    private readonly system: System,
    private readonly objects: readonly SavedObject[],
    private readonly meanings: Meanings,
  ) {}

  /** The result must be stored before anything else is allocated, and kept for as long as the graph is used. */
  build(term: Term): number {
    const { computer } = this.system;
    computer.push(this.shell(term));
    for (const work of [this.unfilled, this.closures]) for (let next = work.pop(); next; next = work.pop()) next();
    return computer.pop();
  }

  private shell(term: Term): number {
    if (!Array.isArray(term)) return this.system.heap.export(this.meanings.value(term));
    const [number] = term;
    if (!this.made.has(number)) this.made.set(number, this.empty(this.objects[number], term));
    return this.made.get(number) as number;
  }

  private empty(object: SavedObject, term: Term): number {
    const { system } = this;
    const { heap, library } = system;
    switch (object[0]) {
      case 'cons':
        return this.filling(heap.cons(0, 0), object[1], object[2]);
      case 'marked':
        return heap.wrap('MARKED', this.filling(heap.cons(0, 0), object[1], object[2]));
      case 'stream':
        return heap.wrap('STREAM', this.shell(object[1]));
      case 'built-in': {
        const cell = library.find(sym(object[1]), object[2])?.cell;
        if (!cell)
          throw new Fault(`the saved session uses the built-in function ${object[1]}, which this release lacks`);
        return cell;
      }
      case 'function':
        return this.meanings.plainCode(object[1]) ?? this.closure(object[1], object[2]);
      case 'symbol':
      case 'string':
      case 'integer':
      case 'float':
        return heap.export(this.meanings.value(term));
      default:
        throw new TypeError('unknown kind of object');
    }
  }

  private filling(cons: number, car: Term, cdr: Term): number {
    const { heap } = this.system;
    this.unfilled.push(() => {
      heap.replace(cons, this.shell(car), 0);
      heap.replace(cons, heap.car(cons), this.shell(cdr));
    });
    return cons;
  }

  private closure(lambda: number, variables: readonly Term[]): number {
    const { heap } = this.system;
    const closure = heap.wrap('CLOSURE', heap.export(listOf([NIL, ...variables.map(() => NIL)])));
    this.unfilled.push(() => {
      let cell = extended(heap.bodyOf(closure));
      for (const variable of variables) {
        cell = heap.cdr(cell);
        heap.replace(cell, this.shell(variable), heap.cdr(cell));
      }
    });
    this.closures.push(() => this.meanings.complete(closure, lambda));
    return closure;
  }
}
