// The compiler's input, as the machine reads it. The machine keeps only a number, in _TOKEN_PLACE, so its own
// failures move it back; when the machine is done, the compiler goes on from the place that has that number.

import { errorMessage } from '../../compiler/primitives.js';
import { syntaxOf } from '../../compiler/productions.js';
import { syntaxError } from '../../compiler/syntax-error.js';
import { Link } from '../../rewrite/engine.js';
import { FAILURE, Match } from '../../rewrite/match.js';
import { Fault } from '../../sexpr/fault.js';
import { itemsOf, listOf } from '../../sexpr/list.js';
import { describeToken, Reader } from '../../sexpr/reader.js';
import { isDelimiter, isIdentifier } from '../../sexpr/scanner.js';
import { isNumber, NIL, Pair, type Position, type Sym, sym, type Value } from '../../sexpr/value.js';
import type { Request } from '../monitor.js';
import type { System } from '../system.js';

const PLACE: Sym = sym('_TOKEN_PLACE');

/** MLISP2's number for each type of token. The end of the file counts as a delimiter. */
function typeOf(token: Value): number {
  if (isIdentifier(token)) return 0;
  return typeof token === 'string' ? 1 : isNumber(token) ? 2 : token instanceof Pair ? 4 : 3;
}

export class Tokens {
  /** The input of the production whose function is running, if one is. */
  private inProduction?: { readonly reader: Reader; readonly at: Position };
  /** What is left of the input at each place that the machine has been told of. */
  private places: Value[] = [];

  constructor(private readonly system: System) {
    const { primitives } = system.registry;
    primitives.set(sym('_RUN'), { open: true, replace: (input, at) => this.run(input as Pair, at) });
    primitives.set(sym('_MISSING'), {
      open: true,
      replace: (input) => {
        const { car, at } = new Reader((input as Pair).cdr).cell;
        throw new Fault(`MISSING ${(input as Pair).car} before ${describeToken(car)}`, at);
      },
    });
  }

  get reader(): Reader {
    return this.inProduction?.reader ?? this.system.toolchain.parser.reader;
  }

  requests(): Record<string, Request> {
    const { heap, toolchain, backtrace } = this.system;
    const { engine, operators, parser } = toolchain;
    const reading = (place: number, read: (reader: Reader) => Value | undefined, wanted: Value = NIL): number => {
      const reader = new Reader(this.restAt(place));
      const { at } = reader.cell;
      if (wanted !== NIL && at >= engine.furthest) engine.expect(at, wanted);
      const found = read(reader);
      return found === undefined ? 0 : heap.export(listOf([found, typeOf(found)], this.places.push(reader.rest)));
    };
    const production = (name: Sym, reader: Reader): Value | undefined => {
      this.system.mlisp2.productions.provide(name, reader.cell.at);
      const find = (): Match | null => engine.replace(new Link(syntaxOf(name), false), reader.rest, reader.cell.at, 0);
      const match = engine.parsing ? find() : parser.parsing(reader.cell.at, find);
      if (match === null) return undefined;
      reader.rest = match.rest;
      return (match.list as Pair).car;
    };
    return {
      TOKEN: (place, wanted) => reading(place, (reader) => reader.next(), heap.import(wanted)),
      ID: (place) => reading(place, (from) => (operators.isName(from.cell.car) ? from.next() : undefined), 'a name'),
      SEXPRESSION: (place) => reading(place, sexpression, 'an S-expression'),
      PRODUCTION: (place, name) => reading(place, (reader) => production(heap.import(name) as Sym, reader)),
      WARNING: (parts) => {
        const at = this.inProduction?.at || backtrace.position();
        return void this.system.warn(new Fault(errorMessage(itemsOf(heap.import(parts))), at));
      },
    };
  }

  /** Reads all that is left with a production. */
  readAll(name: Sym, reader: Reader): Value {
    const { engine, parser } = this.system.toolchain;
    const start = reader.cell;
    return parser.parsing(start.at, () => {
      let match = engine.replace(new Link(syntaxOf(name), false), start, start.at, 0);
      for (; match !== null; match = match.next()) {
        const rest = new Reader(match.rest);
        if (!rest.atEnd() && rest.cell.at >= engine.furthest) engine.expect(rest.cell.at, 'the end of the file');
        if (!rest.atEnd()) continue;
        reader.rest = rest.rest;
        return (match.list as Pair).car;
      }
      throw syntaxError(engine, start);
    });
  }

  /** Moves the input past what the machine has read. */
  settle(reader: Reader = this.reader): void {
    if (this.places.length === 0) return;
    const { computer, heap } = this.system;
    const place = computer.get(heap.variable(PLACE));
    if (place !== 0) reader.rest = this.restAt(place);
    computer.set(heap.variable(PLACE), 0);
    this.places = [];
  }

  private restAt(place: number): Value {
    return (place !== 0 && this.places[(this.system.heap.import(place) as number) - 1]) || this.reader.rest;
  }

  /** The replacement <_RUN f (args)>. */
  private run({ car: callee, cdr }: Pair, at: Position): Match | null {
    const { computer, heap, registry } = this.system;
    const { car: args, cdr: tokens } = cdr as Pair;
    const reader = new Reader(tokens);
    const outer = { inProduction: this.inProduction, places: this.places };
    const outerPlace = computer.get(heap.variable(PLACE));
    Object.assign(this, { inProduction: { reader, at }, places: [] });
    computer.set(heap.variable(PLACE), 0);
    try {
      const value = registry.program.apply(callee as Sym, itemsOf(args), at);
      this.settle();
      return new Match(new Pair(value, reader.rest, at), reader.rest, null);
    } catch (error) {
      if (error === FAILURE) return null;
      if (error instanceof Fault && error.notes.length === 0 && error.at !== at)
        error.notes.push({ message: 'while a production was reading this', at });
      throw error;
    } finally {
      Object.assign(this, outer);
      computer.set(heap.variable(PLACE), outerPlace);
    }
  }
}

function sexpression(reader: Reader): Value | undefined {
  const isThere =
    reader.word === '(' || reader.startsNegativeNumber() || !(reader.atEnd() || isDelimiter(reader.cell.car));
  return isThere ? reader.expression() : undefined;
}
