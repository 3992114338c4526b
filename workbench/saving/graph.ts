// Builds saved objects in the machine's memory, with their sharing and their cycles. An object is made empty and
// put into its parent before it is filled, so the collector can always reach all that has been made.

import { extended } from '../../runtime/computer.js';
import type { System } from '../../runtime/system.js';
import { Fault } from '../../sexpr/fault.js';
import { listOf } from '../../sexpr/list.js';
import { Float, NIL, sym, type Value } from '../../sexpr/value.js';
import type { ArrayKind, SavedObject, Term } from './format.js';
import { ArrayView } from './objects.js';

export interface Meanings {
  value(term: Term): Value;
  /** The function itself, if it has been compiled and captures nothing. */
  plainCode(lambda: number): number | undefined;
  /** Gives a closure its code. */
  complete(closure: number, lambda: number): void;
}

export class Graph {
  private readonly made: Map<number, number> = new Map();
  private readonly fieldLists: Map<string, number> = new Map();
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
      case 'array':
        return this.array(object[1], object[2], object[3]);
      case 'record':
        return this.record(object[1], object[2], object[3]);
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

  private array(kind: ArrayKind, bounds: readonly (readonly Term[])[], items: readonly Term[]): number {
    const { meanings } = this;
    const limits = bounds.map((bound) => bound.map((term) => meanings.value(term)));
    const array = ArrayView.make(this.system, kind, limits);
    const bare = (number: Value): number => (number instanceof Float ? number.word : (number as number));
    this.unfilled.push(() => {
      for (const [i, item] of items.entries())
        array.set(i, kind === 'ANY' ? this.shell(item) : bare(meanings.value(item)));
    });
    return array.value;
  }

  /** The records of one kind share their list of fields. */
  private record(name: Term, fields: readonly Term[], values: readonly Term[]): number {
    const { heap } = this.system;
    const record = this.wrapping('RECORD', [name, ...values]);
    this.unfilled.push(() => {
      const key = JSON.stringify(fields);
      const names = this.fieldLists.get(key) ?? heap.export(listOf(fields.map((field) => this.meanings.value(field))));
      const body = extended(heap.bodyOf(record));
      this.fieldLists.set(key, names);
      heap.replace(body, names, heap.cdr(body));
    });
    return record;
  }

  private closure(lambda: number, variables: readonly Term[]): number {
    const closure = this.wrapping('CLOSURE', variables);
    this.closures.push(() => this.meanings.complete(closure, lambda));
    return closure;
  }

  /** An object whose body is a list: one item that is left for the caller, and then these. */
  private wrapping(type: string, items: readonly Term[]): number {
    const { heap } = this.system;
    const object = heap.wrap(type, heap.export(listOf([NIL, ...items.map(() => NIL)])));
    this.unfilled.push(() => {
      let cell = extended(heap.bodyOf(object));
      for (const item of items) {
        cell = heap.cdr(cell);
        heap.replace(cell, this.shell(item), heap.cdr(cell));
      }
    });
    return object;
  }
}
